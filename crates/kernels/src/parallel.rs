//! Independent jobs, on all cores natively and in turn in WebAssembly.

/// The results of `job(0)` to `job(count - 1)`, in that order whatever the number of threads.
pub fn in_parallel<T: Send>(count: usize, job: impl Fn(usize) -> T + Send + Sync) -> Vec<T> {
    #[cfg(not(target_arch = "wasm32"))]
    if count > 1 && rayon::current_num_threads() > 1 {
        use rayon::prelude::*;
        return (0..count).into_par_iter().map(job).collect();
    }
    (0..count).map(job).collect()
}
