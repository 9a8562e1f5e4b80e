// An audio worklet that hands the microphone's samples to the page, untouched, with their level.

const BLOCK = 2048;
/** The level meter's range, in decibels below full scale. */
const METER_RANGE = 60;

class Capture extends AudioWorkletProcessor {
  /** @type {Float32Array<ArrayBuffer>[]} */
  channels = [];
  filled = 0;
  peak = 0;

  /** @param {Float32Array[][]} inputs */
  process([input]) {
    if (input.length === 0) return true;
    if (this.filled === 0) this.channels = input.map(() => new Float32Array(BLOCK));
    this.channels.forEach((channel, index) => {
      const samples = input[index] ?? input[0];
      channel.set(samples, this.filled);
      for (const sample of samples) this.peak = Math.max(this.peak, Math.abs(sample));
    });
    this.filled += input[0].length;
    if (this.filled + input[0].length > BLOCK) this.flush();
    return true;
  }

  flush() {
    const level = Math.min(1, Math.max(0, 1 + (20 * Math.log10(this.peak)) / METER_RANGE));
    const channels = this.channels.map((channel) => channel.subarray(0, this.filled));
    const buffers = channels.map((channel) => channel.buffer);
    this.port.postMessage({ channels, level }, buffers);
    this.filled = 0;
    this.peak = 0;
  }
}

registerProcessor("capture", Capture);
