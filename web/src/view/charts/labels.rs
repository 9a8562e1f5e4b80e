//! Puts each label beside its point, clear of the other labels and of the marks.

type Point = (f32, f32);

/// A generous estimate for the charts' bold text.
const LETTER_WIDTH: f32 = 7.0;
const LINE_HEIGHT: f32 = 13.0;
const MARK_SIZE: f32 = 10.0;

#[derive(Clone, Copy)]
struct Area {
    centre: Point,
    size: Point,
}

impl Area {
    fn overlap(self, other: Self) -> f32 {
        let along = |a: f32, a_size: f32, b: f32, b_size: f32| {
            ((a_size + b_size) / 2.0 - (a - b).abs()).clamp(0.0, a_size.min(b_size))
        };
        along(self.centre.0, self.size.0, other.centre.0, other.size.0)
            * along(self.centre.1, self.size.1, other.centre.1, other.size.1)
    }
}

pub struct Placer {
    frame: Area,
    taken: Vec<Area>,
}

impl Placer {
    /// Labels keep within a frame of this centre and size.
    pub fn new(centre: Point, size: Point, marks: impl Iterator<Item = Point>) -> Self {
        let taken = marks.map(|centre| Area { centre, size: (MARK_SIZE, MARK_SIZE) }).collect();
        Self { frame: Area { centre, size }, taken }
    }

    /// Where the middle of the text's baseline goes: the nearest free place, or the least crowded.
    pub fn place(&mut self, (x, y): Point, text: &str) -> Point {
        let size = (LETTER_WIDTH * text.chars().count() as f32, LINE_HEIGHT);
        let sides = [(0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1)];
        let places = [7.0, 14.0, 24.0].into_iter().flat_map(|gap| {
            sides.map(|(across, down): (i8, i8)| {
                let shift = |side: i8, extent: f32| f32::from(side) * (extent / 2.0 + gap);
                Area { centre: (x + shift(across, size.0), y + shift(down, size.1)), size }
            })
        });
        let cost = |area: &Area| {
            let outside = size.0 * size.1 - area.overlap(self.frame);
            (outside + self.taken.iter().map(|other| area.overlap(*other)).sum::<f32>()) as u32
        };
        let best = places.min_by_key(cost).expect("there are places to try");
        self.taken.push(best);
        (best.centre.0, best.centre.1 + LINE_HEIGHT / 3.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_of_one_point_in_a_corner_neither_collide_nor_leave_the_frame() {
        let point = (30.0, 10.0);
        let mut placer = Placer::new((100.0, 100.0), (200.0, 200.0), [point].into_iter());
        let [a, b, c] = ["beat", "boot", "book"].map(|text| placer.place(point, text));
        for (p, q) in [(a, b), (b, c), (c, a)] {
            assert!((p.0 - q.0).abs() >= 28.0 || (p.1 - q.1).abs() >= 13.0, "{p:?} {q:?}");
            assert!(p.0 >= 14.0 && p.1 >= 10.0);
        }
    }
}
