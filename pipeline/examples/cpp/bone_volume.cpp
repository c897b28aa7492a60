// bone_volume CT MESH: writes a CT's largest bone, and prints its triangles and its volume.
#include <kigata/kigata.h>

#include <iostream>

int main(int count, char** arguments) {
  if (count != 3) return 2;
  try {
    const kigata::Result bone = kigata::surface(arguments[1], {.iso = "bone", .keep_largest = true});
    kigata::write(bone, arguments[2]);

    const kigata::Report report = bone.figures();
    for (const kigata::Report& warning : report["warnings"].items()) std::cerr << warning.text() << '\n';
    std::cout << report["triangles"].integer() << " triangles, " << report["volume_ml"].number() << " ml\n";
  } catch (const kigata::BadInput& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}
