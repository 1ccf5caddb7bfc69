//! `favest paper figures`.

use super::designs::{Design, Designs, WHERE_TO_GET};
use super::reconstruction::{FIELDS, GLOBE, Reconstruction, sample};
use super::{stability, timing};
use crate::arguments::engine::EngineOptions;
use crate::terminal::progress::{Progress, note};
use anyhow::{Context, Result, bail};
use favest::Rule;
use favest_plot::{Figure, Map};
use std::path::PathBuf;

/// The degrees of the paper's pictures of 512 and of 1922 Gauss–Legendre points.
const POINT_SET_DEGREE: usize = 15;
const RECONSTRUCTION_DEGREE: usize = 30;

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder to write to, which is made if need be
    #[arg(short, long, value_name = "DIR", default_value = "figures")]
    output: PathBuf,
    /// The pictures' format
    #[arg(long, value_parser = ["png", "svg"], default_value = "png")]
    format: String,
    #[command(flatten)]
    timing: timing::Degrees,
}

pub fn draw_all(arguments: &Arguments, designs: &Designs, options: EngineOptions) -> Result<()> {
    let folder = &arguments.output;
    std::fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    let save = |name: &str, figure: Figure| {
        let path = folder.join(name).with_extension(&arguments.format);
        let _progress = Progress::start(format!("drawing {name}"));
        figure.save(&path).inspect(|()| note(format_args!("wrote {}", path.display())))
    };
    let mut any_computed = false;
    let mut rules = |degree: usize| {
        let (design, source) = match designs.for_degree(degree)? {
            Design::Womersley(rule) => (rule, "Womersley's"),
            Design::Computed(rule) => {
                any_computed = true;
                (rule, "a computed")
            }
            Design::Missing => bail!("there is no design for degree {degree}\n{WHERE_TO_GET}"),
        };
        let grid = Rule::gauss_legendre(degree)?;
        let grid_name = format!("{} Gauss–Legendre points", grid.len());
        let design_name = format!("{} points of {source} {}-design", design.len(), 2 * degree + 1);
        Ok([(grid, grid_name), (design, design_name)])
    };

    let globes = rules(POINT_SET_DEGREE)?.map(|(rule, name)| {
        Map::points(&rule.points().collect::<Vec<_>>()).projection(GLOBE).title(name)
    });
    save("points", globes.into_iter().fold(Figure::new(2), Figure::with))?;
    for ((rule, name), kind) in rules(RECONSTRUCTION_DEGREE)?.into_iter().zip(["gl", "sd"]) {
        save(&format!("reconstruction-{kind}"), reconstructions(&rule, options)?.title(name))?;
    }
    for (degree, most_points) in stability::CASES {
        save(&format!("stability-{degree}"), stability::figure(degree, most_points)?)?;
    }
    save("timing", timing::figure(&arguments.timing, options)?)?;
    if any_computed {
        note(format_args!("Computed designs have other points than the paper's.\n{WHERE_TO_GET}"));
    }
    Ok(())
}

fn reconstructions(rule: &Rule, options: EngineOptions) -> Result<Figure> {
    let mut plan = options.paper_plan(rule, RECONSTRUCTION_DEGREE, 6)?;
    FIELDS.into_iter().try_fold(Figure::new(3), |figure, (field, letter)| {
        Reconstruction::new(&mut plan, sample(field, rule)?)?.draw(figure, rule, letter)
    })
}
