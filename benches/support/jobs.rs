//! The jobs that both the criterion benchmarks and the comparison with peers have part21 do.

use std::hint::black_box;

use part21::{Document, Event, ReadOptions, Record, Value, params};

/// Converts every value: numbers to `i64` or `f64`, and strings to their characters. Returns a
/// checksum, so that the compiler cannot leave the work out.
#[inline(always)]
fn decode_record(record: Record<'_>) -> u64 {
    let mut checksum = record.id().get();
    for part in record.parts() {
        // `Events` has its own `fold`, which is faster than a loop over `next`.
        checksum = part.params().events().fold(
            checksum,
            #[inline(always)]
            |checksum, event| checksum ^ digest(event),
        );
    }
    checksum
}

#[inline(always)]
fn digest(event: Event<'_>) -> u64 {
    match event {
        Event::Value(Value::Real(real)) => real.to_bits(),
        Event::Value(Value::Integer(integer)) => integer as u64,
        Event::Value(Value::Reference(id)) => id.get(),
        Event::Value(Value::String(text)) => black_box(&*text.decode()).len() as u64,
        Event::Value(Value::Enumeration(name)) | Event::StartTyped(name) => {
            black_box(name).len() as u64
        }
        Event::Value(Value::Binary(binary)) => binary.bits().filter(|&bit| bit).count() as u64,
        _ => 1,
    }
}

/// Streams the bytes, checks all syntax and converts every value. Returns the number of instances.
pub(crate) fn decode(bytes: &[u8], options: &ReadOptions) -> usize {
    let mut reader = options.stream(bytes).unwrap();
    let mut count = 0;
    while let Some(record) = reader.next_record().unwrap() {
        black_box(decode_record(record));
        count += 1;
    }
    count
}

/// Visits every record with all syntax checked. Returns the number of instances.
pub(crate) fn stream(bytes: &[u8], options: &ReadOptions) -> usize {
    let mut reader = options.stream(bytes).unwrap();
    let mut count = 0;
    while let Some(record) = reader.next_record().unwrap() {
        black_box(record.id());
        count += 1;
    }
    count
}

/// Sets three parameters, adds an instance, changes the header, and saves losslessly.
pub(crate) fn edit_and_save(doc: &Document<'_>, out: &mut Vec<u8>) {
    let mut editor = doc.edit();
    for quarter in 1..=3 {
        let mut later = doc.instances().skip(doc.len() * quarter / 4);
        let target = later.find(|instance| instance.get::<Value<'_>>(0).is_ok()).unwrap();
        editor.set(target, 0, "edited").unwrap();
    }
    editor.add("NOTE", params!["added"]).unwrap();
    editor.header_mut().set_name("edited");
    editor.write_to(out).unwrap();
}
