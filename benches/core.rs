//! Times reading, looking up and writing. Set `PART21_FILES` to measure files of your own.
#![allow(missing_docs)]

#[path = "support/harness.rs"]
mod harness;
#[path = "support/inputs.rs"]
mod inputs;
#[path = "support/jobs.rs"]
mod jobs;

use criterion::measurement::WallTime;
use criterion::{BatchSize, BenchmarkGroup, Criterion, SamplingMode, Throughput};
use part21::document::Scan;
use part21::read::Engine;
use part21::write::NormalizeOptions;
use part21::{Array, Document, FromValue, ReadOptions};

type Group<'a> = BenchmarkGroup<'a, WallTime>;

fn reading(group: &mut Group<'_>, bytes: &[u8]) {
    group.bench_function("index", |b| b.iter(|| Scan::new(bytes).unwrap()));
    let loads = [
        ("load", ReadOptions::new()),
        ("load, two threads", ReadOptions::new().threads(2)),
        ("load, portable", ReadOptions::new().engine(Engine::Portable)),
        ("load, careful parser", ReadOptions::new().engine(Engine::Careful)),
    ];
    for (name, options) in loads {
        group.bench_function(name, |b| b.iter(|| options.parse(bytes).unwrap()));
    }
    let lowered = in_lower_case(bytes);
    group.bench_function("load, in lower case", |b| b.iter(|| Document::parse(&lowered).unwrap()));
    group.bench_function("stream", |b| b.iter(|| jobs::stream(bytes, &ReadOptions::new())));
    group.bench_function("decode", |b| b.iter(|| jobs::decode(bytes, &ReadOptions::new())));
}

/// The file with all but its strings in lower case.
fn in_lower_case(bytes: &[u8]) -> Vec<u8> {
    let mut lowered = bytes.to_vec();
    for outside_strings in lowered.split_mut(|&byte| byte == b'\'').step_by(2) {
        outside_strings.make_ascii_lowercase();
    }
    lowered
}

/// Times `job` on a freshly loaded document for each run, so that it pays for building the lookup
/// tables that it needs.
fn on_fresh_document<T>(
    group: &mut Group<'_>,
    name: &str,
    bytes: &[u8],
    mut job: impl FnMut(&Document<'_>) -> T,
) {
    let load = || Document::parse(bytes).unwrap();
    group.bench_function(name, |b| {
        b.iter_batched_ref(load, |doc| job(doc), BatchSize::PerIteration)
    });
}

fn looking_up(group: &mut Group<'_>, bytes: &[u8]) {
    let mut ids: Vec<_> = Document::parse(bytes).unwrap().instances().map(|it| it.id()).collect();
    // Sorting by a hash shuffles the ids, in the same way on every run.
    ids.sort_by_cached_key(|id| id.get().wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29));
    on_fresh_document(group, "follow every reference", bytes, |doc| {
        let targets = doc.instances().flat_map(|it| it.references()).filter_map(|id| doc.get(id));
        targets.filter(|target| target.is_complex()).count()
    });
    on_fresh_document(group, "build the reverse index", bytes, |doc| doc.users_of(ids[0]).len());
    group.throughput(Throughput::Elements(ids.len() as u64));
    on_fresh_document(group, "look up every id, at random", bytes, |doc| {
        ids.iter().filter_map(|&id| doc.get(id)).filter(|found| found.is_complex()).count()
    });
}

/// Times taking the coordinates of all points, of a STEP file or an IFC file.
fn taking_points(group: &mut Group<'_>, bytes: &[u8]) {
    let is_ifc = Document::parse(bytes).unwrap().instances_of("IFCPROJECT").next().is_some();
    let (keyword, index) = if is_ifc { ("IFCCARTESIANPOINT", 0) } else { ("CARTESIAN_POINT", 1) };
    on_fresh_document(group, "column of points", bytes, |doc| {
        doc.column::<f64>(keyword, index).unwrap()
    });
}

/// Times taking the vertices and the triangles of one large mesh.
fn huge_lists(criterion: &mut Criterion) {
    let vertex = |n: u32| {
        let x = f64::from(n) / 7.0;
        format!("({x:.6},{:.6},{:.6})", x.sin() * 900.0, x.cos() * 40.0)
    };
    let triangle = |n: u32| format!("({n},{},{})", n + 1, n + 2);
    let mut group = criterion.benchmark_group("huge list");
    huge_list::<f64>(&mut group, "vertices", vertex);
    huge_list::<i64>(&mut group, "triangles", triangle);
}

fn huge_list<T>(group: &mut Group<'_>, name: &str, row: impl Fn(u32) -> String)
where
    T: for<'a> FromValue<'a>,
{
    let rows: Vec<_> = (1..=500_000).map(row).collect();
    let text = format!("DATA;#1=MESH(({}));ENDSEC;END-ISO-10303-21;", rows.join(","));
    let doc = Document::parse(&text).unwrap();
    let mesh = doc.instance(1).unwrap().record();
    group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Bytes(text.len() as u64));
    group.bench_function(name, |b| b.iter(|| mesh.get::<Array<T>>(0).unwrap()));
}

fn writing(group: &mut Group<'_>, bytes: &[u8]) {
    let mut out = Vec::new();
    on_fresh_document(group, "edit and save", bytes, |doc| {
        out.clear();
        jobs::edit_and_save(doc, &mut out);
    });
    on_fresh_document(group, "normalize", bytes, |doc| {
        out.clear();
        doc.normalize(&mut out, NormalizeOptions::new()).unwrap()
    });
}

fn main() {
    let mut criterion = harness::criterion();
    for (name, bytes) in inputs::inputs() {
        let mut group = criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Bytes(bytes.len() as u64));
        reading(&mut group, &bytes);
        writing(&mut group, &bytes);
        taking_points(&mut group, &bytes);
        looking_up(&mut group, &bytes);
    }
    huge_lists(&mut criterion);

    let small: Vec<_> = (0..1000).map(|number| inputs::generated(5 + number % 40)).collect();
    let mut group = criterion.benchmark_group("1000 small files");
    group.throughput(Throughput::Bytes(small.iter().map(|file| file.len() as u64).sum()));
    group.bench_function("load", |b| {
        b.iter(|| small.iter().map(|file| Document::parse(file).unwrap().len()).sum::<usize>())
    });
    group.finish();
    criterion.final_summary();
}
