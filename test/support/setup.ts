import fc from "fast-check";

fc.configureGlobal({ seed: 20121 });

// A test that gives the command a terminal has nobody to leave the pager.
process.env.PYCKIT_PAGER = "";
