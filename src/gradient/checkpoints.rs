//! Which of a run's states are kept, and from where the others are found again.
//!
//! On the way forward, the length of the run is not known. Every so many states are kept, and when those grow too
//! many, every other one is dropped. On the way back, the room that is left is used as in Griewank's binomial rule.

/// Copies of a field, by the number of steps before them. The first is the start's.
pub(super) struct Checkpoints<T> {
    kept: Vec<(usize, T)>,
    /// Fields whose memory can be used again.
    spare: Vec<T>,
    /// The steps between two that are kept on the way forward.
    stride: usize,
    /// The most that may be held, if the user has set that. It is at least 1.
    limit: Option<usize>,
}

impl<T> Checkpoints<T> {
    pub fn new(start: T) -> Self {
        Self { kept: vec![(0, start)], spare: Vec::new(), stride: 1, limit: None }
    }

    pub fn start(&self) -> &T {
        &self.kept[0].1
    }

    pub fn set_limit(&mut self, limit: usize) {
        self.limit = Some(limit);
        self.make_room(0);
        self.spare.truncate(limit - self.kept.len());
    }

    /// With no limit, `n` steps have a stride of up to `2√n`.
    fn slots(&self) -> usize {
        self.limit.unwrap_or(2 * self.stride)
    }

    /// For so many more, and for the states between two, as far as half the slots go.
    fn make_room(&mut self, more: usize) {
        while self.kept.len() > 1
            && self.kept.len() + more + (self.stride - 1).min(self.slots() / 2) > self.slots()
        {
            self.stride *= 2;
            let dropped = self.kept.extract_if(.., |(steps, _)| *steps % self.stride != 0);
            self.spare.extend(dropped.map(|(_, field)| field));
        }
    }

    /// On the way forward, whether to keep the states after so many steps.
    pub fn wants(&mut self, steps: usize) -> bool {
        if steps.is_multiple_of(self.stride) {
            self.make_room(1);
        }
        steps.is_multiple_of(self.stride) && self.kept.len() < self.slots()
    }

    pub fn take_spare(&mut self) -> Option<T> {
        self.spare.pop()
    }

    pub fn keep(&mut self, steps: usize, field: T) {
        self.kept.push((steps, field));
    }

    /// The last that is kept.
    pub fn latest(&self) -> (usize, &T) {
        let (steps, field) = &self.kept[self.kept.len() - 1];
        (*steps, field)
    }

    /// On the way back, drops those after so many steps.
    pub fn rewind_to(&mut self, steps: usize) {
        let later = self.kept.partition_point(|(kept, _)| *kept <= steps);
        self.spare.extend(self.kept.drain(later..).map(|(_, field)| field));
    }

    /// Which states to keep next, on the way from the latest to those after so many steps. `None` if there is no need
    /// or no room.
    pub fn next_towards(&self, steps: usize) -> Option<usize> {
        let (from, free) = (self.latest().0, self.slots() - self.kept.len());
        let states = (steps + 1 - from) as u128;
        if free == 0 || states <= 2 {
            return None;
        }
        // With `s` slots, and no step taken more than `r` times, `C(s + r, r)` states can be seen in reverse.
        let (free, mut repeats) = (free as u128, 0);
        let (mut with_latest, mut without) = (1, 1);
        while with_latest < states {
            repeats += 1;
            with_latest = with_latest * (free + 1 + repeats) / repeats;
            without = without * (free + repeats) / repeats;
        }
        Some(from + states.saturating_sub(without).max(1) as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The most fields held, and the steps that were taken again, for each step of the run.
    fn costs(steps: usize, limit: Option<usize>) -> (usize, f64) {
        let (mut points, mut made, mut replayed) = (Checkpoints::new(0), 1, 0);
        limit.into_iter().for_each(|limit| points.set_limit(limit));
        let mut keep = |points: &mut Checkpoints<usize>, step| {
            made += usize::from(points.take_spare().is_none());
            points.keep(step, step);
        };
        for step in 1..=steps {
            if points.wants(step) {
                keep(&mut points, step);
            }
        }
        for wanted in (0..steps).rev() {
            points.rewind_to(wanted);
            replayed += wanted - points.latest().0;
            while let Some(next) = points.next_towards(wanted) {
                assert!(points.latest().0 < next && next <= wanted);
                keep(&mut points, next);
            }
        }
        (made, replayed as f64 / steps as f64)
    }

    #[test]
    fn by_default_memory_grows_as_the_root_and_each_step_is_taken_once_more() {
        for steps in (1..300).chain([1000, 4097, 65_000, 300_000]) {
            let (fields, replays) = costs(steps, None);
            assert!(fields as f64 <= 3.0 * (steps as f64).sqrt(), "{steps}: {fields}");
            assert!(replays <= 1.0, "{steps}: {replays}");
        }
    }

    #[test]
    fn a_limit_is_kept_and_costs_few_more_steps() {
        for (steps, limit) in (1..100).flat_map(|steps| (1..12).map(move |limit| (steps, limit))) {
            assert!(costs(steps, Some(limit)).0 <= limit, "{steps} steps, {limit} fields");
        }
        assert_eq!(costs(1000, Some(1001)).1, 0.0);
        assert!(costs(1000, Some(20)).1 < 3.0);
        assert!(costs(100_000, Some(30)).1 < 5.0);
    }
}
