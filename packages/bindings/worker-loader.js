// Takes the place of `loader.js` on a background thread, which is told where its parent found the addon.
const { workerData } = require('node:worker_threads');

const addon = { exports: {} };
process.dlopen(addon, workerData.addon);
module.exports = addon.exports;
