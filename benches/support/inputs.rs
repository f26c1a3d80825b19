//! What the benchmarks read: the files in `PART21_FILES`, or else generated ones.

use std::fmt::Write;
use std::path::Path;

/// Returns the name and the bytes of each input. `PART21_FILES` is a list of paths, separated as in
/// `PATH`.
pub(crate) fn inputs() -> Vec<(String, Vec<u8>)> {
    let Some(paths) = std::env::var_os("PART21_FILES") else {
        return vec![("generated".to_owned(), generated(40_000))];
    };
    let name = |path: &Path| path.file_name().unwrap().to_string_lossy().into_owned();
    std::env::split_paths(&paths).map(|path| (name(&path), std::fs::read(&path).unwrap())).collect()
}

/// Generates a file with a chain of edges, in the mix of records that CAD exporters write.
pub(crate) fn generated(edges: u64) -> Vec<u8> {
    let mut text = String::from(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n\
         FILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;\nDATA;\n",
    );
    let mut id = 0;
    let mut add = |body: String| {
        id += 1;
        writeln!(text, "#{id}={body};").unwrap();
        id
    };
    // A linear congruential generator with a fixed seed gives the same file on every run.
    let mut state = 21_u64;
    let mut random = || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        state >> 33
    };
    let mut previous = None;
    for _ in 0..edges {
        let [x, y, z] = [(); 3].map(|()| {
            let digits = 1 + random() as usize % 12;
            format!("{:.digits$}", random() as f64 / 3e6 - 350.0)
        });
        let point = add(format!("CARTESIAN_POINT('',({x},{y},{z}))"));
        let vertex = add(format!("VERTEX_POINT('',#{point})"));
        let start = previous.replace(vertex).unwrap_or(vertex);
        let line = add(format!("POLYLINE('',(#{},#{point}))", start - 1));
        add(format!("EDGE_CURVE('edge {line}',#{start},#{vertex},#{line},.T.)"));
        match random() % 40 {
            0 => add("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))".to_owned()),
            1 => add(r"DESCRIPTIVE_REPRESENTATION_ITEM('Gr\X2\00F600DF\X0\e','M8')".to_owned()),
            2 => add(format!("VALUE_REPRESENTATION_ITEM('length',LENGTH_MEASURE({x}E-3))")),
            _ => continue,
        };
    }
    (text + "ENDSEC;\nEND-ISO-10303-21;\n").into_bytes()
}
