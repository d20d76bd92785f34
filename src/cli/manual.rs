//! `completions` and `man`: both are made from the definitions of the flags.

use super::flags::Destination;
use super::output;
use super::status::Status;
use crate::support::error::Result;
use clap::Args;
use std::io::{self, Write};

/// Print a completion script for a shell
#[derive(Args)]
#[command(after_help = "Example:\n  shapesat completions bash > ~/.local/share/bash-completion/completions/shapesat")]
pub(super) struct Completions {
    /// The shell
    shell: clap_complete::Shell,
    #[command(flatten)]
    destination: Destination,
}

impl Completions {
    pub(super) fn run(&self, mut root: clap::Command) -> Result<Status> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut root, "shapesat", &mut script);
        output::write(self.destination.output.as_deref(), |out| Ok(out.write_all(&script)?))?;
        Ok(Status::Success)
    }
}

/// Print the manual page, which covers every command
#[derive(Args)]
#[command(after_help = "Example:\n  shapesat man | man -l -")]
pub(super) struct Man {
    #[command(flatten)]
    destination: Destination,
}

impl Man {
    pub(super) fn run(&self, root: clap::Command) -> Result<Status> {
        output::write(self.destination.output.as_deref(), |out| Ok(write_page(root, out)?))?;
        Ok(Status::Success)
    }
}

fn write_page(root: clap::Command, out: &mut impl Write) -> io::Result<()> {
    let root = root.disable_help_subcommand(true);
    let page = clap_mangen::Man::new(root.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    write_verbatim(&root, out)?;
    root.get_subcommands().try_for_each(|command| write_command("shapesat", command, out))
}

fn write_command(parent: &str, command: &clap::Command, out: &mut impl Write) -> io::Result<()> {
    let name = format!("{parent} {}", command.get_name());
    let page = clap_mangen::Man::new(command.clone().bin_name(&name).disable_help_subcommand(true));
    let mut sections = Vec::new();
    page.render_synopsis_section(&mut sections)?;
    page.render_description_section(&mut sections)?;
    page.render_options_section(&mut sections)?;
    writeln!(out, ".SH \"{}\"", name.to_uppercase())?;
    out.write_all(String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ").as_bytes())?;
    write_verbatim(command, out)?;
    command.get_subcommands().try_for_each(|inner| write_command(&name, inner, out))
}

/// The text that ends the command's help, with its lines kept.
fn write_verbatim(command: &clap::Command, out: &mut impl Write) -> io::Result<()> {
    let text = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    writeln!(out, ".PP\n.nf")?;
    text.lines().try_for_each(|line| writeln!(out, "\\&{}", line.replace('\\', "\\e").replace('-', "\\-")))?;
    writeln!(out, ".fi")
}
