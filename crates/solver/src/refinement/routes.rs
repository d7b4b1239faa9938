//! What passes between the ranks' bricks.

use std::collections::BTreeMap;

use grp4_mesh::{Exchange, Message};

use super::forest::Forest;
use super::parcel::Parcel;
use super::store::Store;
use super::zone::Zone;

/// For each other rank, what goes to it and what comes from it, in one order on both.
pub(super) struct Routes<T = Parcel>(BTreeMap<usize, [Vec<T>; 2]>);

/// So many planes of the parcel, if any, that is due for each item of some routes.
pub(super) type Freight<'a, T> = (usize, &'a dyn Fn(&T) -> Option<Parcel>);

impl<T> Default for Routes<T> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

/// The ways from the leaves to what follows from them. The owner of a brick finds its means, which are fewer to send than its cells.
#[derive(Default)]
pub(super) struct Spreading {
    pub(super) copies: Routes,
    pub(super) means: Routes<(usize, Parcel)>,
    /// In their order, the clusters that this rank owns or finds means for.
    pub(super) parents: Vec<usize>,
}

impl Spreading {
    /// All ranks must call it.
    pub(super) fn new(forest: &Forest, exchange: &dyn Exchange) -> Self {
        let means = Routes::of_means(forest, exchange.rank());
        let mut is_parent: Vec<_> =
            forest.clusters.iter().map(|cluster| cluster.owner == exchange.rank()).collect();
        means.outgoing().for_each(|(_, part)| is_parent[forest.bricks[part.brick].cluster] = true);
        let parents = (0..is_parent.len()).filter(|&cluster| is_parent[cluster]).collect();
        Self { copies: Routes::of_copies(forest, exchange), means, parents }
    }
}

impl Routes {
    /// Gives each rank copies of the cells that its own bricks read. A brick that is only needed for its
    /// seams has a parcel without any. All ranks must call it.
    fn of_copies(forest: &Forest, exchange: &dyn Exchange) -> Self {
        let (rank, ranks, mut routes) = (exchange.rank(), exchange.ranks(), Self::default());
        if ranks == 1 {
            return routes;
        }
        let mut read = BTreeMap::new();
        for cluster in forest.clusters.iter().filter(|cluster| cluster.owner == rank) {
            forest.visit_sources(cluster, |source, cells| {
                if forest.owner(source) != rank {
                    let hull: &mut Option<Zone> = read.entry(source).or_default();
                    *hull = hull.iter().copied().chain(cells).reduce(Zone::hull);
                }
            });
        }
        let mut counts = vec![0.0; ranks * ranks];
        for (brick, cells) in read {
            let (whole, owner) = (forest.bricks[brick].zone, forest.owner(brick));
            let cells = cells.unwrap_or(Zone { high: whole.low, ..whole });
            routes.add([owner, rank], rank, Parcel { brick, whole, cells });
            counts[owner * ranks + rank] += 1.0;
        }
        exchange.sum(&mut counts);
        routes.request(forest, exchange, &counts[rank * ranks..][..ranks]);
        routes
    }

    /// Tells the other ranks what is to come from them, and learns which parcels they have `asked` for.
    fn request(&mut self, forest: &Forest, exchange: &dyn Exchange, asked: &[f64]) {
        for peer in (0..asked.len()).filter(|&peer| asked[peer] > 0.0) {
            self.0.entry(peer).or_default();
        }
        let describe = |&Parcel { brick, cells: Zone { low, high }, .. }: &Parcel| {
            [brick as isize].into_iter().chain(low).chain(high).map(|number| number as f64)
        };
        let request = |(&peer, [_, coming]): (&usize, &[Vec<Parcel>; 2])| {
            Message::new(peer, coming.iter().flat_map(describe).collect(), 7 * asked[peer] as usize)
        };
        let mut requests: Vec<_> = self.0.iter().map(request).collect();
        exchange.swap(&mut requests, &mut || ());
        for ([going, _], request) in self.0.values_mut().zip(&mut requests) {
            going.extend(request.buffers().1.as_chunks::<7>().0.iter().map(|numbers| {
                let [low, high] =
                    [1, 4].map(|first| [0, 1, 2].map(|k| numbers[first + k] as isize));
                let brick = numbers[0] as usize;
                Parcel { brick, whole: forest.bricks[brick].zone, cells: Zone { low, high } }
            }));
        }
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
            let owners = [old.owner(before), new.owner(number)];
            let brick = if owners[0] == rank { before } else { number };
            routes.add(owners, rank, Parcel::whole(brick, new.bricks[number].zone));
        }
        routes
    }

    pub(super) fn incoming(&self) -> impl Iterator<Item = usize> {
        self.0.values().flat_map(|[_, coming]| coming).map(|parcel| parcel.brick)
    }
}

impl Routes<(usize, Parcel)> {
    /// For each brick whose parent another rank owns: its number, and the part that takes its means.
    fn of_means(forest: &Forest, rank: usize) -> Self {
        let mut routes = Self::default();
        for (number, parent) in forest.bricks.iter().enumerate() {
            let owner = forest.owner(number);
            for &child in forest.children(parent).iter().filter(|&&k| forest.owner(k) != owner) {
                let cells = forest.lattice.part(forest.bricks[child].key);
                let part = Parcel { brick: number, whole: parent.zone, cells };
                routes.add([forest.owner(child), owner], rank, (child, part));
            }
        }
        routes
    }
}

impl<T> Routes<T> {
    /// Adds an `item` that goes from one owner to another, if this `rank` is either.
    fn add(&mut self, [from, to]: [usize; 2], rank: usize, item: T) {
        match (from == rank, to == rank) {
            (true, false) => self.0.entry(to).or_default()[0].push(item),
            (false, true) => self.0.entry(from).or_default()[1].push(item),
            _ => (),
        }
    }

    fn outgoing(&self) -> impl Iterator<Item = &T> {
        self.0.values().flat_map(|[going, _]| going)
    }

    /// Sends and receives the parcels of one store. All ranks must call it.
    pub(super) fn carry(&self, exchange: &dyn Exchange, store: &mut Store, freight: Freight<T>) {
        self.deliver((exchange, self.pack(store, freight)), store, freight);
    }

    pub(super) fn pack(&self, store: &Store, (planes, due): Freight<T>) -> Vec<Message> {
        let length = |items| parcels(items, due).map(|own| planes * own.cells.count()).sum();
        let messages = self.0.iter().map(|(&peer, [going, coming])| {
            let mut numbers = Vec::with_capacity(length(going));
            parcels(going, due).for_each(|own| own.pack(planes, &store[own.brick], &mut numbers));
            Message::new(peer, numbers, length(coming))
        });
        messages.collect()
    }

    /// Swaps what was [packed](Self::pack), and stores what comes.
    pub(super) fn deliver(
        &self,
        (exchange, mut messages): (&dyn Exchange, Vec<Message>),
        store: &mut Store,
        (planes, due): Freight<T>,
    ) {
        exchange.swap(&mut messages, &mut || ());
        for ([_, coming], message) in self.0.values().zip(&mut messages) {
            let rest = &mut &*message.buffers().1;
            parcels(coming, due).for_each(|own| own.unpack(planes, &mut store[own.brick], rest));
        }
    }
}

/// Those that are `due` and hold anything.
fn parcels<T>(items: &[T], due: impl Fn(&T) -> Option<Parcel>) -> impl Iterator<Item = Parcel> {
    items.iter().filter_map(due).filter(|parcel| parcel.cells.count() > 0)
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
