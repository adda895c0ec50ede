//! PNG.

use deckle_io::png;
use napi::{Env, Result};
use napi_derive::napi;

use crate::call::call;
use crate::typed::{Bytes, Typed};

/// The samples, the height, the width and the channels.
#[napi]
pub fn decode_png<'env>(env: &'env Env, bytes: Bytes<'_>) -> Result<(Typed<'env>, u32, u32, u32)> {
    call(env, |heap| {
        let image = png::decode(&bytes, heap)?;
        Ok((heap.typed(image.samples)?, image.height, image.width, image.channels as u32))
    })
}

#[napi]
pub fn encode_png<'env>(
    env: &'env Env,
    samples: Typed<'_>,
    height: u32,
    width: u32,
    channels: u32,
) -> Result<Bytes<'env>> {
    let image = png::Image { height, width, channels: channels as usize, samples: samples.data };
    call(env, |heap| heap.slice(png::encode(&image, heap)?))
}
