use crate::console;
use attune_core::Result;
use attune_core::adapt::{FAMILIES, Knob};
use attune_lab::Table;

pub fn run() -> Result<()> {
    let range = |knob: Option<Knob>| {
        knob.map_or(String::new(), |knob| {
            format!("{} ({}–{})", knob.default, knob.least, knob.most)
        })
    };
    let mut table =
        Table::new(&["Family", "Method", "Full name", "--rank", "--dim-rank", "--prior-weight"]);
    for family in FAMILIES {
        for method in family.methods {
            let names = [family.name, method.name, method.title].map(String::from);
            table.push(
                names
                    .into_iter()
                    .chain([method.rank, method.dim_rank, method.prior_weight].map(range)),
            );
        }
    }
    console::print(table)
}
