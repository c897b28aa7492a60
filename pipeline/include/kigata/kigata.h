// Kigata's C++ interface. Each stage of the command line is a function of the same name, with a struct of
// options:
//
//   const kigata::Model ct = kigata::Model::read("study/");
//   const kigata::Result skull = kigata::surface(ct, {.iso = "bone", .keep_largest = true});
//   std::cout << skull.figures()["volume_ml"].number() << " ml\n";
//   kigata::write(kigata::simplify(skull, {.triangles = 50'000}), "skull.stl");
//
// This is the one header to include. A program that is written against a release compiles with any later
// one, and once compiled it runs with any later libkigata.so.0.
#pragma once

#include "kigata/model.h"   // Volumes and meshes, their arrays, and `run`.
#include "kigata/report.h"  // The figures that stages report.

// The stages' functions. The build writes this header, so only a bare source tree lacks it.
#if __has_include("kigata/stages.h")
#include "kigata/stages.h"
#endif
