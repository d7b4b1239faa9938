//! What `mpirun`, `mpiexec` and `srun` tell the processes that they start.

use std::env;
use std::io::{self, IsTerminal};

/// How many copies of the program were started together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Launch {
    Alone,
    Several,
    /// A launcher is at work, and only MPI can say how many it started.
    Unknown,
}

impl Launch {
    pub(crate) fn detect() -> Self {
        Self::read(|name| env::var(name).ok()?.parse().ok(), io::stdin().is_terminal())
    }

    fn read(variable: impl Fn(&str) -> Option<usize>, has_terminal: bool) -> Self {
        let counted = |copies: usize| if copies > 1 { Self::Several } else { Self::Alone };
        let exceeds = |name: &str, bound: usize| variable(name).is_some_and(|value| value > bound);
        let sizes = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE"];
        if let Some(copies) = sizes.into_iter().find_map(&variable) {
            return counted(copies);
        }
        // PALS counts only the ranks of this node, so a count of 1 says nothing of the job.
        if exceeds("PALS_LOCAL_SIZE", 1) || exceeds("PALS_RANKID", 0) {
            return Self::Several;
        }
        // The shell of `srun --pty` is task 0 of a step, and passes that step's variables on to
        // whatever is typed. Tasks that a further `srun` starts from it have no terminal.
        let is_from_shell = variable("SLURM_PTY_PORT").is_some() && !exceeds("SLURM_PROCID", 0);
        let is_ranked =
            ["PMIX_RANK", "PALS_RANKID"].into_iter().any(|name| variable(name).is_some());
        // The step's count, and not `SLURM_NTASKS`: a batch script has that one too.
        match variable("SLURM_STEP_NUM_TASKS") {
            Some(copies) if !is_from_shell => counted(copies),
            _ if is_from_shell && has_terminal => Self::Alone,
            _ if is_ranked => Self::Unknown,
            _ => Self::Alone,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Launch::{self, Alone, Several, Unknown};

    #[test]
    fn launchers_are_told_from_the_shells_that_they_start() {
        let shell = "SLURM_STEP_NUM_TASKS=4 SLURM_PTY_PORT=1";
        for (environment, has_terminal, launch) in [
            ("SLURM_NTASKS=4".to_owned(), false, Alone),
            ("SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=0".to_owned(), false, Several),
            ("OMPI_COMM_WORLD_SIZE=1 SLURM_STEP_NUM_TASKS=4".to_owned(), false, Alone),
            ("PALS_LOCAL_SIZE=1 PALS_RANKID=0".to_owned(), false, Unknown),
            ("PALS_LOCAL_SIZE=1 PALS_RANKID=1".to_owned(), false, Several),
            ("PALS_LOCAL_SIZE=2 PALS_RANKID=0".to_owned(), false, Several),
            (shell.to_owned(), false, Alone),
            (format!("{shell} PMIX_RANK=0"), true, Alone),
            (format!("{shell} PMIX_RANK=0"), false, Unknown),
            (format!("{shell} SLURM_PROCID=2"), false, Several),
            (format!("{shell} OMPI_COMM_WORLD_SIZE=2"), true, Several),
        ] {
            let variable = |name: &str| {
                let mut pairs = environment.split(' ').filter_map(|pair| pair.split_once('='));
                pairs.find(|pair| pair.0 == name)?.1.parse().ok()
            };
            assert_eq!(Launch::read(variable, has_terminal), launch, "{environment}");
        }
    }
}
