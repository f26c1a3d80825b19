//! Assigns a requirement to a seal and a housing, records that the seal satisfies it, and then
//! lists what has yet to satisfy it.
//!
//!     cargo run --example requirement

use part21::Document;
use part21::modules::*;

fn main() -> part21::Result<()> {
    let mut file = Builder::new(Protocol::Ap242)?;
    let requirement = file.add(Requirement::new("REQ-17", "No leak at 6 bar"))?;
    let version = file.add(RequirementVersion::new("1", requirement))?;
    let context = ViewDefinitionContext::new("mechanical design", "design");
    let view = file.add(RequirementViewDefinition::new("", version, context))?;
    let customer = file.add(Organization::new("North Depot"))?;
    file.add(RequirementSource::new("RS-1", view, customer))?;

    let seal = file.add(Part::new("SEAL-40", "Shaft seal"))?;
    let housing = file.add(Part::new("HSG-12", "Housing"))?;
    let assignment = file.add(RequirementAssignment::new("RA-1", view, seal))?;
    file.add(RequirementAssignment::new("RA-2", view, housing))?;
    file.add(RequirementSatisfiedBy::new("SAT-1", view, seal).related_assignment(assignment))?;

    let model = Model::read(&Document::from_vec(file.finish()?.to_vec()?)?);
    for open in model.unsatisfied_assignments() {
        let item = model.label(open.assigned_to).unwrap_or_default();
        let requirement = model.label(open.assigned_requirement).unwrap_or_default();
        println!("{item} has yet to satisfy {requirement} ({})", open.id);
    }
    Ok(())
}
