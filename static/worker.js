// Starts the WebAssembly program that the worker is named after: `engine` or `decoder`.

/* global wasm_bindgen */
importScripts(`./${self.name}.js`);
// A rejected promise would go unnoticed by the page, and an error does not.
// @ts-expect-error The script above declares it.
wasm_bindgen({ module_or_path: `./${self.name}_bg.wasm` }).catch(reportError);
