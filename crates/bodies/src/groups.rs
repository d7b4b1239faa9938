//! Disjoint sets, for finding what is connected.

/// Members `0..count`, in groups that are each led by their least member.
pub(crate) struct Groups(Vec<usize>);

impl Groups {
    pub(crate) fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    pub(crate) fn leader(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    pub(crate) fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.leader(a), self.leader(b));
        self.0[a.max(b)] = a.min(b);
    }

    /// The number of each member's group, and how many groups there are.
    pub(crate) fn numbered(self) -> (Vec<usize>, usize) {
        let (mut numbers, mut count) = (self.0, 0);
        for member in 0..numbers.len() {
            // A member points to a lesser one, which already has its number.
            let leads = numbers[member] == member;
            numbers[member] = if leads { count } else { numbers[numbers[member]] };
            count += usize::from(leads);
        }
        (numbers, count)
    }
}
