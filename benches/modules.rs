//! Times reading and writing 10,000 and 100,000 messages. If the time is linear, both sizes show
//! the same throughput.
#![allow(missing_docs)]

#[path = "support/harness.rs"]
mod harness;

use criterion::{BenchmarkId, SamplingMode, Throughput};
use part21::Document;
use part21::modules::*;

/// Writes a file of messages. Each has a content item, an organization that defined it, and an
/// envelope with a date. They all share their categories, their roles and the assignment of their
/// recipient.
fn mail(protocol: Protocol, messages: u64) -> part21::Result<Vec<u8>> {
    let mut file = Builder::new(protocol)?;
    let depot = file.add(Organization::new("North Depot"))?;
    let sent: When = "2031-04-09T08:15:00+02:00".parse()?;
    let mut envelopes = Vec::new();
    for number in 0..messages {
        let message = Message::new(format!("M-{number}"), "field input")
            .contains([ContentItem::new("seal.jpg", "photograph")])
            .defined_by([depot]);
        let envelope = Envelope::new(format!("E-{number}")).wrapping(file.add(message)?);
        let envelope = file.add(envelope.acknowledge(Acknowledge::AskMessageRead))?;
        file.add(DateAssignment::new(sent, Envelope::SENT, [envelope]))?;
        envelopes.push(envelope);
    }
    file.add(PartyAssignment::new(depot, Envelope::RECIPIENT, envelopes))?;
    file.finish()?.to_vec()
}

fn main() {
    let mut criterion = harness::criterion();
    for protocol in [Protocol::Ap239Mim, Protocol::Ap239Arm] {
        let mut group = criterion.benchmark_group(protocol.form().to_string());
        group.sampling_mode(SamplingMode::Flat);
        for messages in [10_000, 100_000] {
            let bytes = mail(protocol, messages).unwrap();
            group.throughput(Throughput::Elements(messages));
            group.bench_function(BenchmarkId::new("read", messages), |b| {
                b.iter(|| {
                    let model = Model::read(&Document::parse(&bytes).unwrap());
                    assert_eq!(model.awaiting_answer().count() as u64, messages);
                });
            });
            group.bench_function(BenchmarkId::new("write", messages), |b| {
                b.iter(|| mail(protocol, messages).unwrap());
            });
        }
    }
    criterion.final_summary();
}
