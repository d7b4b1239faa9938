//! Whole bricks on their way between ranks.

use std::collections::BTreeMap;

use grp4_mesh::{Exchange, Message};

use super::forest::Forest;
use super::store::Store;

/// For each other rank, the bricks that go to it and those that come from it, in one order on both.
#[derive(Default)]
pub(super) struct Routes(BTreeMap<usize, [Vec<usize>; 2]>);

impl Routes {
    /// Gives each rank copies of the bricks that its own ones read. All ranks must call it.
    pub(super) fn of_copies(forest: &Forest, exchange: &dyn Exchange) -> Self {
        let (rank, ranks, mut routes) = (exchange.rank(), exchange.ranks(), Self::default());
        if ranks == 1 {
            return routes;
        }
        let mut is_read = vec![false; forest.bricks.len()];
        for cluster in forest.clusters.iter().filter(|cluster| cluster.owner == rank) {
            forest.visit_sources(cluster, |source| is_read[source] = true);
        }
        let mut counts = vec![0.0; ranks * ranks];
        for brick in (0..is_read.len()).filter(|&k| is_read[k] && forest.owner(k) != rank) {
            routes.0.entry(forest.owner(brick)).or_default()[1].push(brick);
            counts[forest.owner(brick) * ranks + rank] += 1.0;
        }
        exchange.sum(&mut counts);

        let asked = &counts[rank * ranks..][..ranks];
        for peer in (0..ranks).filter(|&peer| asked[peer] > 0.0) {
            routes.0.entry(peer).or_default();
        }
        let request = |(&peer, [_, coming]): (&usize, &[Vec<usize>; 2])| {
            Message::new(peer, coming.iter().map(|&k| k as f64).collect(), asked[peer] as usize)
        };
        let mut requests: Vec<_> = routes.0.iter().map(request).collect();
        exchange.swap(&mut requests, &mut || ());
        for ([going, _], request) in routes.0.values_mut().zip(&mut requests) {
            going.extend(request.buffers().1.iter().map(|&brick| brick as usize));
        }
        routes
    }

    /// Takes the bricks that change their owner from their numbers `before` to those in a `new` forest.
    pub(super) fn of_moves(
        [old, new]: [&Forest; 2],
        before: &[Option<usize>],
        rank: usize,
    ) -> Self {
        let mut routes = Self::default();
        for (number, &before) in before.iter().enumerate() {
            let Some(before) = before else { continue };
            match (old.owner(before), new.owner(number)) {
                (from, to) if from == to => (),
                (from, to) if from == rank => routes.0.entry(to).or_default()[0].push(before),
                (from, to) if to == rank => routes.0.entry(from).or_default()[1].push(number),
                _ => (),
            }
        }
        routes
    }

    pub(super) fn incoming(&self) -> impl Iterator<Item = usize> {
        self.0.values().flat_map(|[_, coming]| coming).copied()
    }

    /// The messages with the bricks that pass `is_due`. Each that comes has `length` numbers.
    pub(super) fn pack(
        &self,
        store: &Store,
        is_due: &dyn Fn(usize) -> bool,
        length: &dyn Fn(usize) -> usize,
    ) -> Vec<Message> {
        let message = |(&peer, [going, coming]): (&usize, &[Vec<usize>; 2])| {
            let going: Vec<&[f64]> =
                going.iter().filter(|&&k| is_due(k)).map(|&brick| &store[brick][..]).collect();
            let coming = coming.iter().filter(|&&k| is_due(k)).map(|&brick| length(brick));
            Message::new(peer, going.concat(), coming.sum())
        };
        self.0.iter().map(message).collect()
    }

    /// Swaps what was [packed](Self::pack), and stores what comes.
    pub(super) fn deliver(
        &self,
        (exchange, mut messages): (&dyn Exchange, Vec<Message>),
        store: &mut Store,
        is_due: &dyn Fn(usize) -> bool,
        length: &dyn Fn(usize) -> usize,
    ) {
        exchange.swap(&mut messages, &mut || ());
        for ([_, coming], message) in self.0.values().zip(&mut messages) {
            let mut rest = &*message.buffers().1;
            for &brick in coming.iter().filter(|&&brick| is_due(brick)) {
                let own;
                (own, rest) = rest.split_at(length(brick));
                store[brick].fit(own.len());
                store[brick].copy_from_slice(own);
            }
        }
    }
}

/// The numbers of all ranks, one after another. All ranks must call it.
pub(crate) fn gather_all(exchange: &dyn Exchange, own: &[f64]) -> Vec<f64> {
    let mut counts = vec![0.0; exchange.ranks()];
    counts[exchange.rank()] = own.len() as f64;
    exchange.sum(&mut counts);
    let [before, all] =
        [&counts[..exchange.rank()], &counts[..]].map(|counts| counts.iter().sum::<f64>() as usize);
    let mut numbers = vec![0.0; all];
    numbers[before..][..own.len()].copy_from_slice(own);
    exchange.sum(&mut numbers);
    numbers
}
