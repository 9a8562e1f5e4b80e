//! Exports the stack pointer, so that the package can put it back after a codec has trapped.

fn main() {
    if std::env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch == "wasm32") {
        println!("cargo::rustc-link-arg-cdylib=--export=__stack_pointer");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
