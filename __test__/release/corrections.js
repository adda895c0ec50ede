// The recorded outcomes that were wrong. Each has the name of its line in docs/upgrading.md, and what changes.

export const CORRECTIONS = {};
