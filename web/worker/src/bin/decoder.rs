fn main() {
    attune_wasm::workers::run_decoder();
}
