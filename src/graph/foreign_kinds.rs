//! What does the job here of a node from Gaea, World Machine, Hesiod, Blender or Houdini.

use landloom_core::text;

/// Names, separated by spaces, and the hint for them.
#[rustfmt::skip]
const HINTS: &[(&str, &str)] = &[
    // Generators
    ("Noise Simplex OpenSimplex Fbm NoiseFbm Fractal MultiFractal AdvancedPerlin BasicNoise Musgrave Clouds Hills",
        "use `PerlinNd`; its `octaves` add detail"),
    ("Ridged RidgedNoise NoiseRidged RidgedMulti RidgeNoise Ridgelands", "use `PerlinNd(style: Ridged)`"),
    ("Billow Billowy Turbulence", "use `PerlinNd(style: Billow)`"),
    ("Voronoi VoronoiFbm Voronoise Cellular Cells", "use `Worley`"),
    ("Cracks Crackle", "use `Worley(feature: F2MinusF1)`"),
    ("White WhiteNoise Random", "use `ValueNoise` with a `period` of one pixel"),
    ("Plasma", "use `DiamondSquare`"),
    ("Constant Value Const", r#"a number is a node: `"level": 0.5`"#),
    ("Gradient LinearGradient", r#"write a formula over `u` and `v`, such as `"1 - v"`"#),
    ("Radial RadialGrad RadialGradient Cone Circle Disk Bump Hemisphere Falloff ZeroedEdges ZeroBorders Edge",
        r#"write a formula such as `"smoothstep(0.5, 0, hypot(u - 0.5, v - 0.5))"`"#),
    ("Wave WaveSine Sine", r#"write a formula such as `"0.5 + 0.5 * sin(x / 20)"`"#),
    // Landforms
    ("Mountain Mountains MountainRange MountainSide MountainCone Peak Alps", r#"use `Subgraph(path: "builtin:mountain")`"#),
    ("Island Islands", r#"use `Subgraph(path: "builtin:island")`"#),
    ("Canyon Canyons Canyonizer", r#"use `Subgraph(path: "builtin:canyon")`"#),
    ("Dune Dunes DuneSea WaveDune Sand", r#"use `Subgraph(path: "builtin:dunes")`"#),
    ("Mesa Butte Badlands", r#"use `Subgraph(path: "builtin:mesa")`"#),
    ("Volcano", "use `Deposition`; `landloom new FILE --from volcano` shows how"),
    ("Crater CraterField Impact Impacts", "use `Craters`"),
    ("Moon Lunar", r#"use `Subgraph(path: "builtin:moon")`"#),
    ("Caldera", r#"write a formula such as `"exp(-(hypot(u - 0.5, v - 0.5) * 20 - 4)^2)"`"#),
    ("Plateau Plateaus", "use `BucketFill` or `TerraceBlend`"),
    // Arithmetic
    ("Combine Combiner Math Mixer Add Sum Subtract Multiply Divide Difference Average Expression Equation Arithmetic",
        r#"write a formula such as `"a + b"`, `"max(a, b)"` or `"mix(a, b, mask)"`; `Blend` combines colours"#),
    ("Mix Lerp Chooser MixRgb", r#"write the formula `"mix(a, b, mask)"`; `Blend` mixes colours"#),
    ("Max Min Maximum Minimum", r#"write the formula `"max(a, b)"` or `"min(a, b)"`"#),
    ("Invert Inverse Inverter", r#"write the formula `"1 - a"`"#),
    ("Abs", r#"write the formula `"abs(a)"`, or use `Ridge`"#),
    ("Clamp Clip Saturate SoftClip", r#"write the formula `"clamp(a, low, high)"`"#),
    ("Gamma GammaCorrection Power Gain Bias BiasGain Shaper", r#"write a formula such as `"a ^ 2"`, or use `Curve`"#),
    ("Autolevel Autolevels Equalize Equalizer Remap MapRange Rescale Normalise", "use `Normalize`; its `to` sets the range"),
    ("Levels Adjust Contrast Recurve FloatCurve RgbCurves", "use `Curve`"),
    ("Threshold MakeBinary", r#"write a formula such as `"a > 0.5"`"#),
    ("Terrace Terraces Terracing FractalTerraces Steps Quantize Posterize", "use `TerraceBlend`"),
    ("Snowfall Snowfield SnowSimulation", "use `Snow`"),
    ("CoastalErosion Shore", "use `Coast`"),
    ("Stratify Stratification Sandstone Outcrops", "use `Strata`"),
    ("Fold", "use `Ridge`"),
    // Filters
    ("Blur Gaussian GaussianBlur SlopeBlur SmoothCpulse Median Denoise Soften", "use `Smooth`"),
    ("Sharpen HighPass", r#"write `"2 * a - soft"`, where `soft` is a `Smooth` of `a`"#),
    ("Displace Displacement Distort Distortion DomainWarp DirectionalWarp", "use `Warp`"),
    ("Translate Rotate Scale Zoom Move Mapping", "use `Transform`"),
    ("Dilate Dilation Expand Expander Grow Shrink DistanceTransform Sdf", "use `Distance`, and compare it with a length"),
    ("Resample Upscale Upsample SuperResolution Detail", "use `Amplify`; `--size` sets the pixels"),
    // Erosion and water
    ("Erosion Erosion2 Erode EasyErosion Wizard Hydraulic Hydro Fluvial HydraulicParticle HydraulicStream StreamPower",
        "use `HydraulicErosion` for valleys, `DensityErosion` for scree, or `Amplify` for fine detail"),
    ("Thermal Thermal2 ThermalErosion ThermalWeathering ThermalScree Weathering Talus Scree Slump Debris",
        "use `DensityErosion`, which is thermal erosion"),
    ("Sediment Sediments SedimentDeposition Deposits Alluvium Wear", "use the outputs of `HydraulicErosion`, such as `.deposit`"),
    ("Lake Lakes DepressionFilling FillSinks Flooding", "use `FillLakes`"),
    ("Sea Ocean Water SeaLevel", "give `HydraulicErosion` a `sea_level`, and `Landscape` its `water`"),
    ("FlowMap FlowField FlowAccumulation SelectRivers Drainage Wetness", "use `Flow`"),
    // Masks
    ("Height HeightMask SelectHeight HeightSelector SelectInterval Altitude Elevation Mask",
        r#"write a formula such as `"smoothstep(0.4, 0.5, land)"`"#),
    ("SelectSlope SlopeMask SlopeSelector GradientNorm Steepness", "use `Slope`"),
    ("Angle Aspect SelectAngle GradientAngle", "use the `.aspect` of `Slope`"),
    ("Convexity SelectConvexity Concavity Cavity SelectCavities Pointiness", "use `Curvature`"),
    ("AO AmbientOcclusion", "use `Occlusion`"),
    // Colour
    ("SatMap SatMaps CLUTer ColorRamp Ramp Colorizer ColorizeGradient Colourise Colormap", "use `Colorize`"),
    ("Texture TextureBase Texturizer SuperColor Vegetation Biome",
        r#"use `Subgraph(path: "builtin:texture")`, which gives colours and a mask for each cover"#),
    ("Light Sunlight LightMap Shade Shading Relief", "use `Hillshade`"),
    ("Normals NormalMapMaker", "use `NormalMap`"),
    ("Splat Splatmap RgbMerge CombineColor CombineRgb ChannelCombiner", "use `Channels`"),
    ("RgbSplit SeparateColor SeparateRgb ChannelSplitter", "use `Split`"),
    ("Render Camera Viewer SceneView", "use `Landscape`"),
    // Layout
    ("Spline Bezier Polyline Polygon Shape Layout LayoutGenerator", "use `Path` or `VectorIn`; `Draw` makes a mask of either"),
    ("Trees Forest Rocks Instances Distribute DistributePointsOnFaces PoissonDisk Cloud", "use `Scatter`"),
    ("Pathfinding PathFind ShortestPath", "use `Route`"),
    ("Bomber Copy CopyToPoints InstanceOnPoints", "use `Stamp`"),
    // Files
    ("File FileInput Input Import ImportHeightmap Image Load Read", "use `ImageIn` to read a file, or `ImageOut` to write one"),
    ("Export Output FileOutput HeightOutput BitmapOutput ExportHeightmap ExportTexture Heightmap Save Write PngOut",
        "use `ImageOut`; the path's extension picks the format"),
    ("Unity Unreal Godot", "use `ImageOut` with a `preset`"),
    ("Mesh Mesher MeshOutput ExportMesh ExportAsset", "use `MeshOut`"),
    ("Macro Group NodeGroup Subnet Include", "use `Subgraph`"),
];

fn names() -> impl Iterator<Item = &'static str> {
    HINTS.iter().flat_map(|(names, _)| names.split(' '))
}

/// The hint for one of the names, with or without the prefix or suffix that its tool gives every node.
pub fn exact(name: &str) -> Option<String> {
    let prefixes = ["ShaderNodeTex", "ShaderNode", "GeometryNode", "HeightField"];
    let bare = prefixes.iter().find_map(|prefix| name.strip_prefix(prefix)).or_else(|| name.strip_suffix("Texture"));
    let find = |name| HINTS.iter().find(|(names, _)| names.split(' ').any(|known| text::same_name(known, name)));
    find(name).or_else(|| find(bare?)).map(|(_, hint)| hint.to_string())
}

/// The hint for a name that is close to one of them, or holds one. Short words are too often close by chance.
pub fn nearest(name: &str) -> Option<String> {
    exact(text::nearest(name, names()).filter(|_| name.len() > 5)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_name_is_listed_twice() {
        for name in names() {
            assert_eq!(names().filter(|other| text::same_name(name, other)).count(), 1, "{name}");
        }
    }
}
