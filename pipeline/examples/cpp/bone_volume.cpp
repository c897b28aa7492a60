// bone_volume CT MESH: writes a CT's largest bone, and prints its triangles and its report.
#include <kigata/kigata.h>

#include <iostream>

int main(int count, char** arguments) {
  if (count != 3) return 2;
  try {
    const kigata::Result bone =
        kigata::run("surface", kigata::Model::read(arguments[1]), {{"iso", "bone"}, {"keep_largest", true}});
    kigata::run("write", bone.model, {{"to", arguments[2]}});
    std::cout << bone.model.mesh().corners.size() / 3 << '\n' << bone.report << '\n';
  } catch (const kigata::BadInput& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}
