const EXTREMES = [0, 1, 0x7f, 0x80, 0xff, 0xffff, 0x7fffffff, 0x80000000, 0xffffffff, 0x3fffffff];

/** A copy of some bytes after a few edits, among them the insertion of `tokens`. */
export function mutated(trials, original, tokens) {
  let bytes = Buffer.from(original);
  for (let edits = 1 + trials.below(3); edits > 0; edits--) {
    const at = trials.below(bytes.length + 1);
    const end = Math.min(bytes.length, at + trials.below(9));
    const splice = (part, from) =>
      Buffer.concat([bytes.subarray(0, at), Buffer.from(part), bytes.subarray(from)]);
    // A binary file keeps its length more often than not, so that its offsets still lead somewhere.
    const kind = trials.below(tokens ? 10 : 4);
    if (kind === 0) bytes = splice([trials.below(256)], at + 1);
    else if (kind === 1) bytes = splice([bytes[at] ^ (1 << trials.below(8))], at + 1);
    else if (kind === 2)
      bytes = splice(
        tokens ? [] : new Uint8Array(Uint32Array.of(trials.pick(EXTREMES)).buffer),
        tokens ? end : at + 4,
      );
    else if (kind === 3) bytes = trials.below(4) ? bytes : bytes.subarray(0, at);
    else if (kind === 4)
      bytes = splice(
        bytes
          .subarray(at, end)
          .toString('latin1')
          .repeat(trials.pick([1, 2, 70, 300])),
        at,
      );
    else bytes = splice(trials.pick(tokens), trials.below(2) ? at : end);
  }
  return bytes;
}
