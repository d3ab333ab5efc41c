//! Frames from a `.npy` file in which each position's values lie together, read in blocks.

use crate::files::{Array, Element, FrameShape, npy};
use anyhow::{Result, ensure};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

const BLOCK_BYTES: usize = 1 << 21;

pub struct Transposed {
    file: File,
    start: u64,
    element: Element,
    pub frames: usize,
    /// The frames at hand, and the number of the first.
    block: Option<(Array, usize)>,
}

impl Transposed {
    pub fn open(mut file: File, frame: FrameShape) -> Result<Self> {
        let header = npy::Header::read(&mut file, usize::MAX, Some(frame))?;
        let (start, element, all) = (file.stream_position()?, header.element, header.rows * header.columns);
        let found = (file.metadata()?.len() - start) as usize / element.size;
        ensure!(found >= all, "the data are cut short after {found} of {all} values");
        file.seek(SeekFrom::Start(start + (all * element.size) as u64))?;
        npy::check_end(&file)?;
        Ok(Self { file, start, element, frames: all / frame.length, block: None })
    }

    /// The numbers of a frame, which must not be before the one read last. None after the last frame.
    pub fn frame(&mut self, frame: usize, n: usize) -> Result<Vec<f64>> {
        if frame == self.frames {
            return Ok(vec![]);
        }
        let (block, first) = match self.block.take().filter(|(block, first)| frame < first + block.rows) {
            Some(block) => block,
            None => {
                let size = self.element.size;
                let count = (BLOCK_BYTES / (n * size)).min(self.frames - frame);
                let mut bytes = vec![0; count * n * size];
                for (position, part) in bytes.chunks_mut(count * size).enumerate() {
                    self.file.seek(SeekFrom::Start(self.start + ((position * self.frames + frame) * size) as u64))?;
                    self.file.read_exact(part)?;
                }
                (Array::from_bytes((count, n), true, self.element, bytes)?, frame)
            }
        };
        let values = (0..n).map(|position| block.at(frame - first, position)).collect();
        self.block = Some((block, first));
        Ok(values)
    }
}
