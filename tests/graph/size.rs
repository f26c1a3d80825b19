//! Inputs that recursion or quadratic work would not get through.

use part21::graph::{Assembly, Diff, Direction, Extract, Neighbourhood};

use crate::{document, product, shuffled, summary, usage};

fn check_chain(length: usize) {
    let links: String = (1..length).map(|id| format!("#{id}=N(#{});\n", id + 1)).collect();
    for end in ["", ",#1"] {
        let [old, new] =
            [0, 1].map(|value| document(&format!("{links}#{length}=E({value}{end});")));
        assert_eq!(summary(&Diff::new(&old, &new)), [format!("#{length}~#{length}")]);
        assert_eq!(Extract::new(&old, [1]).unwrap().instances().count(), length);
        let around = Neighbourhood::new(old.instance(1).unwrap(), Direction::Both, usize::MAX);
        assert_eq!(around.tree().filter(|row| !row.is_repeat()).count(), length);
    }
}

fn check_nested_assembly(depth: usize) {
    let level = |n| product(n, "level") + &usage(10 * n + 3, n, n + 1);
    let doc = document(&((1..depth).map(level).collect::<String>() + &product(depth, "last")));
    let assembly = Assembly::new(&doc).unwrap();
    assert_eq!(assembly.tree().last().unwrap().depth(), depth - 1);
    assert_eq!(assembly.occurrences().next().unwrap().path().len(), depth - 1);
    assert_eq!(Extract::new(&doc, [20]).unwrap().instances().count(), doc.len() - 4);
}

#[test]
fn long_chains() {
    check_chain(30_000);
    check_nested_assembly(10_000);
}

#[test]
#[ignore = "slow without optimization"]
fn chains_a_million_deep() {
    check_chain(1_000_000);
    check_nested_assembly(1_000_000);
}

#[test]
fn many_equal_users_of_one_instance() {
    let users: String = (1..15_000).map(|n| format!("#{n}0=P(0.);#{n}1=V(#1,#{n}0);\n")).collect();
    let old = document(&format!("#1=C();{users}"));
    let new = document(&format!("#1=C();{}", users.replace("#770=P(0.)", "#770=P(1.)")));
    assert_eq!(Diff::new(&old, &shuffled(&new, 1)).differences().len(), 1);
}

#[test]
fn a_list_that_many_products_share() {
    let products: String = (1..15_000).map(|n| product(n, "part")).collect();
    let members: Vec<_> = (1..15_000).map(|n| format!("#{n}0")).collect();
    let doc = document(&format!("{products}#1=CATEGORY(({}));", members.join(",")));
    assert_eq!(crate::extract::extracted(&doc, &[70]).len(), 4);
}

#[test]
fn elements_that_share_a_wide_shape_and_many_materials() {
    const COUNT: usize = 10_000;
    let list = |first: usize| {
        (first..first + COUNT).map(|id| format!("#{id}")).collect::<Vec<_>>().join(",")
    };
    let each = |n| {
        let [wall, item, material] = [1, 2, 3].map(|it| it * COUNT + n);
        format!("#{wall}=IFCWALL('',$,$,$,$,$,#1);#{item}=IFCBLOCK();#{material}=IFCMATERIAL('m');")
    };
    let shared = format!(
        "#1=IFCPRODUCTDEFINITIONSHAPE($,$,(#2));#2=IFCSHAPEREPRESENTATION($,'Body',$,({}));
         #3=IFCMATERIALLIST(({}));#4=IFCRELASSOCIATESMATERIAL('',$,$,$,({}),#3);
         #5=IFCSTYLEDITEM(#29999,(#72),$);",
        list(2 * COUNT),
        list(3 * COUNT),
        list(COUNT),
    );
    let data = "#6=IFCPROJECT();#70=IFCCOLOURRGB($,1.,0.,0.);#71=IFCSURFACESTYLESHADING(#70);
        #72=IFCSURFACESTYLE($,.BOTH.,(#71));";
    let doc = document(&format!("{data}{shared}{}", (0..COUNT).map(each).collect::<String>()));
    let assembly = Assembly::new(&doc).unwrap();
    assert_eq!(assembly.products()[COUNT].materials().len(), COUNT);
    assert_eq!(
        assembly.occurrences().filter(|it| it.colours() == [[1.0, 0.0, 0.0]]).count(),
        COUNT
    );
}
