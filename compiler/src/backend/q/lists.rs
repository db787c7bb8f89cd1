//! Many short sorted lists of numbers in one allocation (compressed sparse rows).

use std::ops::Range;

pub struct Lists {
    starts: Vec<u32>,
    numbers: Vec<u32>,
}

impl Lists {
    /// This many lists, from pairs of a list and a number. Each list's numbers must come in order.
    pub fn new(count: usize, pairs: &[(u32, u32)]) -> Lists {
        let mut starts = vec![0; count + 1];
        pairs.iter().for_each(|&(list, _)| starts[list as usize] += 1);
        (1..=count).for_each(|list| starts[list] += starts[list - 1]);
        // Each list is filled from its end, which leaves its entry at its start.
        let mut numbers = vec![0; pairs.len()];
        for &(list, number) in pairs.iter().rev() {
            starts[list as usize] -= 1;
            numbers[starts[list as usize] as usize] = number;
        }
        Lists { starts, numbers }
    }

    pub fn get(&self, list: usize) -> &[u32] {
        &self.numbers[self.starts[list] as usize..self.starts[list + 1] as usize]
    }

    /// The list's first number that is not below `bound`.
    pub fn first_from(&self, list: usize, bound: usize) -> Option<usize> {
        let numbers = self.get(list);
        let index = numbers.partition_point(|&number| (number as usize) < bound);
        numbers.get(index).map(|&number| number as usize)
    }

    pub fn any_in(&self, list: usize, range: Range<usize>) -> bool {
        self.first_from(list, range.start).is_some_and(|number| number < range.end)
    }
}
