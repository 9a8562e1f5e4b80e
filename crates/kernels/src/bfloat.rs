//! Floats of 16 bits, for values that are kept in bulk (Kalamkar and others, 2019).

/// What a kernel can read in place of an `f32`.
pub trait Float: Copy + Default + Send + Sync {
    fn narrow(value: f32) -> Self;
    fn widen(self) -> f32;
}

/// The upper half of an `f32`: all of its range, and eight bits of its precision.
#[derive(Clone, Copy, Default)]
pub struct Bfloat(u16);

impl Float for f32 {
    #[inline(always)]
    fn narrow(value: f32) -> Self {
        value
    }

    #[inline(always)]
    fn widen(self) -> f32 {
        self
    }
}

impl Float for Bfloat {
    #[inline(always)]
    fn narrow(value: f32) -> Self {
        Self((value.to_bits().saturating_add(1 << 15) >> 16) as u16)
    }

    #[inline(always)]
    fn widen(self) -> f32 {
        f32::from_bits(u32::from(self.0) << 16)
    }
}

pub fn narrowed(values: &[f32]) -> Box<[Bfloat]> {
    values.iter().copied().map(Bfloat::narrow).collect()
}

pub fn widened(values: &[Bfloat]) -> Vec<f32> {
    values.iter().copied().map(Bfloat::widen).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_rounds_to_the_nearest_of_256_steps_in_any_range() {
        let exact = [0.0, 1.0, -2.5, 255.0];
        assert_eq!(widened(&narrowed(&exact)), exact);
        for value in (1..2000).map(|i| (i as f32).sin() * 10f32.powi(i % 40 - 20)) {
            assert!((Bfloat::narrow(value).widen() - value).abs() <= value.abs() / 256.0);
        }
    }
}
