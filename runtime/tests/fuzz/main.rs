//! Hostile files: mutated sources, images and indexes, and inputs beyond the stated limits.
//!
//! By default each target runs a fixed series of inputs. `FUZZ_SECONDS` makes all run for that long with a new seed,
//! which `FUZZ_SEED` sets. `FUZZ_TARGET` names the only one to run, and `FUZZ_INPUT` a saved finding to run it on.
#![cfg(unix)]

mod capped;
mod corruption;
mod driver;
mod limits;
mod mutate;
mod targets;
