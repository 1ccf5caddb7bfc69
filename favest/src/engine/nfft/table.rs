//! Decides when NFFT3's process-wide table must be rebuilt, and with which parameters.

/// What a table offers, or what a plan needs of one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Shape {
    /// NFFT3 rounds it up to a power of two.
    pub degree: usize,
    /// NFFT3 runs its polynomial transforms on the table's thread count, or on fewer.
    pub threads: usize,
    /// The threshold of the fast polynomial transform, if the table has one.
    pub fast: Option<f64>,
}

impl Shape {
    pub fn new(degree: usize, threads: usize, fast: Option<f64>) -> Self {
        // Below 8 NFFT3 leaves out the parts that a plan of degree 5 or more reads.
        Shape { degree: degree.max(8).next_power_of_two(), threads, fast }
    }

    /// Whether a plan can run on this table, with the same result as on its own.
    pub fn serves(self, need: Shape) -> bool {
        let fast_enough = need.fast.is_none() || need.fast == self.fast;
        self.degree >= need.degree && self.threads >= need.threads && fast_enough
    }

    /// The table to build for `need` in place of this one. Where it costs little, the new table
    /// also serves the earlier plans, so that alternating between plans does not rebuild it each
    /// time.
    pub fn grown_for(self, need: Shape) -> Shape {
        // Building the table starts a team of this size, so it cannot exceed the plan's threads.
        let threads = need.threads;
        match (self.fast, need.fast) {
            (old, new) if old == new => {
                Shape { degree: self.degree.max(need.degree), threads, ..need }
            }
            (Some(_), None) if self.degree >= need.degree => Shape { threads, ..self },
            _ => Shape { threads, ..need },
        }
    }

    /// An upper estimate of the table's size.
    pub fn bytes(self) -> usize {
        let square = (self.degree + 2).pow(2);
        // The fast table grows with its stabilisation steps, at about the cube of the degree.
        let fast = if self.fast.is_some() { square * (400 + self.degree / 4) } else { 0 };
        24 * square + fast + self.threads * 1024 * self.degree
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plans_used_in_turn_settle_on_one_table() {
        let fast = Some(1000.0);
        let needs = [Shape::new(101, 1, fast), Shape::new(11, 2, fast), Shape::new(50, 3, None)];
        let table = needs.into_iter().reduce(Shape::grown_for).unwrap();
        assert!(needs.into_iter().all(|need| table.serves(need)));
        assert_eq!(table, Shape { degree: 128, threads: 3, fast });
    }

    #[test]
    fn a_small_fast_plan_does_not_build_a_large_fast_table() {
        let (large, small) = (Shape::new(2251, 2, None), Shape::new(11, 2, Some(1000.0)));
        assert!(!large.serves(small));
        assert_eq!(large.grown_for(small), small);
        assert_eq!(small.grown_for(large), large);
    }
}
