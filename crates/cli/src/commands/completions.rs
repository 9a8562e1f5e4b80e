use crate::console;
use attune_core::Result;
use clap_complete::Shell;

#[derive(clap::Args)]
pub struct Args {
    shell: Shell,
}

pub fn run(args: &Args, mut command: clap::Command) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "attune", &mut script);
    console::print(String::from_utf8_lossy(&script).trim_end())
}
