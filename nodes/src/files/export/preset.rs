//! The `preset` field of ImageOut.

use landloom_core::choice;

choice! {
    /// A game engine.
    pub enum Preset {
        Unreal,
        Unity,
        /// With the Terrain3D add-on.
        Godot,
    }
}
