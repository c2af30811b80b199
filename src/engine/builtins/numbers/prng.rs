//! The generator that Racket uses: L'Ecuyer's MRG32k3a.

pub const M1: i64 = 4_294_967_087;
const M2: i64 = 4_294_944_443;

/// The last three values of each of two recurrences, newest first.
#[derive(Clone, Debug)]
pub struct Random([[i64; 3]; 2]);

impl Random {
    /// The state that `random-seed` gives.
    pub fn new(seed: u32) -> Random {
        let mut state =
            [[1_062_452_522, 2_961_816_100, 342_112_271], [2_854_655_037, 3_321_940_838, 3_542_344_109]];
        for mut half in [seed & 0xFFFF, seed >> 16] {
            let mut sixteen_bits = || {
                let low = half & 0xFFFF;
                half = 30_903 * low + (half >> 16);
                i64::from(low)
            };
            for (recurrence, modulus) in state.iter_mut().zip([M1, M2]) {
                for (age, value) in recurrence.iter_mut().enumerate() {
                    // The newest value is kept from being zero, so that the three never all are.
                    let least = i64::from(age == 0);
                    let noise = (sixteen_bits() << 16) + sixteen_bits();
                    let sum = (*value + noise % (modulus - least)) & 0xFFFF_FFFF;
                    *value = least + sum % (modulus - least);
                }
            }
        }
        Random(state)
    }

    fn next(&mut self) -> i64 {
        let [a, b] = self.0;
        let first = (1_403_580 * a[1] - 810_728 * a[2]).rem_euclid(M1);
        let second = (527_612 * b[0] - 1_370_589 * b[2]).rem_euclid(M2);
        self.0 = [[first, a[0], a[1]], [second, b[0], b[1]]];
        (first - second).rem_euclid(M1)
    }

    pub fn below(&mut self, bound: i64) -> i64 {
        let share = M1 / bound;
        loop {
            let drawn = self.next() / share;
            if drawn < bound {
                return drawn;
            }
        }
    }

    pub fn fraction(&mut self) -> f64 {
        (self.next() + 1) as f64 * (1.0 / (M1 + 1) as f64)
    }
}
