//! The integration tests, in one binary so that they link once. They need Verilator, Icarus, Yosys,
//! GNU parallel and GNU time, and fail without them: `make test` installs those.

mod amplitude;
mod bler;
mod blocks;
mod channels;
mod codes;
mod common;
mod cosets;
mod cosim;
mod coverage;
mod design;
mod docs;
mod encoder;
mod erasures;
mod evidence;
mod export;
mod faulty_files;
mod flips;
mod hard_decisions;
mod link;
mod llr_files;
mod many_checks;
mod matrix_files;
mod mismatches;
mod ml_bound;
mod models;
mod osd;
mod product;
mod released_api;
mod released_api_0_2;
mod released_files;
mod scheduling;
mod settings;
mod setup_warning;
mod soft_output;
mod unrolled;
