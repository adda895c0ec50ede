//! PNG images, as rows of pixels of 1 to 4 channels.

use std::io::Cursor;

use deckle_array::{Data, Heap};
use deckle_runtime::{Code, Error, Result, fail};
use png::{BitDepth, ColorType, Decoder, Encoder, Limits, Transformations};

/// Deflate cannot shrink its input further than this.
const MOST_DEFLATED: u64 = 1032;

pub struct Image<'a> {
    pub height: u32,
    pub width: u32,
    pub channels: usize,
    /// Of uint8 or uint16.
    pub samples: Data<'a>,
}

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::new(Code::Parse, format!("not a whole PNG image: {cause}"))
}

/// Palettes and samples of under 8 bits are expanded.
pub fn decode<'h>(bytes: &[u8], heap: &'h dyn Heap) -> Result<Image<'h>> {
    let mut cursor = Cursor::new(bytes);
    read(&mut cursor, heap).map_err(|error| match error.code {
        Code::Parse => Error { message: format!("byte {}: {error}", cursor.position()), ..error },
        _ => error,
    })
}

fn read<'h>(cursor: &mut Cursor<&[u8]>, heap: &'h dyn Heap) -> Result<Image<'h>> {
    let size = cursor.get_ref().len() as u64;
    let mut decoder = Decoder::new_with_limits(cursor, Limits { bytes: 1 << 30 });
    decoder.set_transformations(Transformations::EXPAND);
    let info = decoder.read_header_info().map_err(malformed)?;
    let (width, height) = info.size();
    if (u64::from(width) * u64::from(height) / 8).saturating_mul(info.bits_per_pixel() as u64)
        > size * MOST_DEFLATED
    {
        fail!(Parse, "the header claims {width} by {height} pixels, more than {size} bytes can hold");
    }
    let mut reader = decoder.read_info().map_err(malformed)?;
    let (color, depth) = reader.output_color_type();
    let len = width as usize * height as usize * color.samples();
    let samples = if depth == BitDepth::Sixteen {
        let samples = heap.zeroed::<u16>(len)?;
        reader.next_frame(bytemuck::cast_slice_mut(samples)).map_err(malformed)?;
        samples.iter_mut().for_each(|sample| *sample = u16::from_be(*sample));
        Data::U16(samples)
    } else {
        let samples = heap.zeroed::<u8>(len)?;
        reader.next_frame(samples).map_err(malformed)?;
        Data::U8(samples)
    };
    reader.finish().map_err(malformed)?;
    Ok(Image { height, width, channels: color.samples(), samples })
}

pub fn encode<'h>(image: &Image<'_>, heap: &'h dyn Heap) -> Result<&'h [u8]> {
    const COLORS: [ColorType; 4] =
        [ColorType::Grayscale, ColorType::GrayscaleAlpha, ColorType::Rgb, ColorType::Rgba];
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, image.width, image.height);
    encoder.set_color(COLORS[image.channels - 1]);
    let swapped: Vec<u8>;
    let samples = if let Data::U16(samples) = image.samples {
        encoder.set_depth(BitDepth::Sixteen);
        swapped = samples.iter().flat_map(|sample| sample.to_be_bytes()).collect();
        &swapped
    } else {
        image.samples.bytes()
    };
    let written =
        encoder.write_header().and_then(|mut writer| writer.write_image_data(samples).and(writer.finish()));
    if let Err(cause) = written {
        fail!(Range, "the image cannot be a PNG: {cause}");
    }
    heap.copy(&bytes)
}
