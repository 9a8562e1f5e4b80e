//! The adaptation methods and their training, on small synthetic models where the truth is known.

mod auto;
mod bases;
mod limits;
mod linear;
mod solvers;
mod training;
mod transform;
mod world;
