//! The named colour ramps.

use landloom_core::{Rgb, choice};

choice! {
    pub enum Palette {
        Terrain, Land, Alpine, Desert, Canyon, Volcanic, Arctic, Ocean, Atlas, Clouds, Grey, Viridis, Magma, Diverging,
    }
}

impl Palette {
    pub fn stops(self) -> Vec<(f32, Rgb)> {
        let placed = |stops: &[(f32, u32)]| stops.iter().map(|&(at, code)| (at, Rgb::hex(code))).collect();
        let even = |codes: &[u32]| {
            let last = (codes.len() - 1) as f32;
            codes.iter().enumerate().map(|(i, &code)| (i as f32 / last, Rgb::hex(code))).collect()
        };
        match self {
            Self::Terrain => placed(&[
                (0.0, 0x12304f),
                (0.2, 0x1f5780),
                (0.28, 0x3f8fa8),
                (0.3, 0x7dbfbd),
                (0.305, 0xd8cb9c),
                (0.33, 0x86a35a),
                (0.45, 0x557f42),
                (0.58, 0x7d8b4f),
                (0.7, 0x97835f),
                (0.8, 0x857a70),
                (0.87, 0xb9b4ae),
                (0.92, 0xf4f5f7),
            ]),
            Self::Land => even(&[0x3f6b3c, 0x5c8646, 0x89a05a, 0xb5ad72, 0xa88c62, 0x8a7563, 0xb3aca5, 0xf6f6f6]),
            Self::Alpine => placed(&[
                (0.0, 0x5d7d3e),
                (0.2, 0x2f4d2c),
                (0.38, 0x4c6338),
                (0.5, 0x7f8250),
                (0.62, 0x77706a),
                (0.72, 0x938f8b),
                (0.8, 0xe9edf2),
                (1.0, 0xffffff),
            ]),
            Self::Desert => even(&[0x8f6238, 0xb98249, 0xd6a566, 0xe6c088, 0xf3dfb4]),
            Self::Canyon => even(&[
                0x5b4036, 0x8a4b33, 0xb3653c, 0x96492f, 0xc98652, 0xdcb080, 0xa85836, 0xc57b48, 0xe3c79b, 0xb98f63,
            ]),
            Self::Volcanic => placed(&[
                (0.0, 0xffd65a),
                (0.1, 0xf0701c),
                (0.2, 0x9c1f10),
                (0.28, 0x2a1a18),
                (0.6, 0x453d3b),
                (1.0, 0x8d8580),
            ]),
            Self::Arctic => placed(&[
                (0.0, 0x0f2a40),
                (0.28, 0x2f6583),
                (0.3, 0xa9d3e0),
                (0.36, 0xdfeaf1),
                (0.7, 0xeff3f7),
                (1.0, 0xffffff),
            ]),
            Self::Ocean => even(&[0x06142e, 0x0d2f5c, 0x14558a, 0x2585ad, 0x58bcc4, 0xbfeadf]),
            Self::Atlas => even(&[0x7fae86, 0xa9c793, 0xdcdfa6, 0xeed79c, 0xdcb07e, 0xc08e6c, 0xcbb5a8, 0xf7f3f0]),
            Self::Clouds => {
                placed(&[(0.0, 0x2c62b8), (0.48, 0x5e94dc), (0.6, 0xd5e2f3), (0.72, 0xffffff), (1.0, 0xd0d5de)])
            }
            Self::Grey => even(&[0x000000, 0xffffff]),
            Self::Viridis => {
                even(&[0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725])
            }
            Self::Magma => {
                even(&[0x000004, 0x1c1044, 0x4f127b, 0x812581, 0xb5367a, 0xe55064, 0xfb8761, 0xfec287, 0xfcfdbf])
            }
            Self::Diverging => even(&[0x1d4e94, 0x76a8d3, 0xf5f5f2, 0xe59270, 0xa31f28]),
        }
    }
}
