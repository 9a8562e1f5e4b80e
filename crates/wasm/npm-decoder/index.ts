/** Where the decoder's weights are: the `decoder` option of `attune-speech`. */
export const decoder: URL = new URL("./decoder.attune", import.meta.url);
