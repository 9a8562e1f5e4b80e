//! The public paths of release 3 that have since been renamed.

mod core_adapt {
    use attune_core::adapt::Lesson;
    members!(Lesson: new step progress finish);
}
