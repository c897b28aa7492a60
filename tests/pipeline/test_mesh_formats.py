"""Meshes as other programs write and read them: 3MF beside lib3mf, scanners' archives, and coordinate marks."""

import locale
import shutil
import tarfile
import zipfile
from pathlib import Path

import lib3mf
import numpy as np
import pytest
import trimesh
from program import kigata, refusal, results_in, solid, start

LIB3MF = lib3mf.get_wrapper()
BRICK = trimesh.creation.box(bounds=[(10, 20, 30), (12, 23, 34)])


@pytest.fixture(autouse=True)
def _with_locale_restored():
    """lib3mf leaves the process in the C locale, in which Python reads files as ASCII."""
    before = locale.setlocale(locale.LC_ALL)
    yield
    locale.setlocale(locale.LC_ALL, before)


def obj_of(mesh, parts=None, heading=""):
    """`parts` has the faces of each object by its name."""
    lines = [heading, *(f"v {x} {y} {z}" for x, y, z in mesh.vertices)]
    for name, faces in (parts or {"": mesh.faces}).items():
        lines += [f"o {name}" if name else "", *(f"f {a} {b} {c}" for a, b, c in faces + 1)]
    return "\n".join(lines) + "\n"


def saved(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)
    return name


def zipped(name, files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(name, "w", method) as archive:
        for path, content in files.items():
            archive.writestr(path, content)
    return name


def strict_objects(path):
    """The model and its mesh objects, after asserting that lib3mf finds no fault with them."""
    model = LIB3MF.CreateModel()
    reader = model.QueryReader("3mf")
    reader.SetStrictModeActive(True)
    reader.ReadFromFile(path)
    assert reader.GetWarningCount() == 0
    objects, found = [], model.GetMeshObjects()
    while found.MoveNext():
        objects.append(found.GetCurrentMeshObject())
    assert all(one.IsValid() for one in objects)
    return model, objects


def add_brick(model, name):
    brick = model.AddMeshObject()
    brick.SetName(name)
    brick.SetGeometry(
        [lib3mf.Position(tuple(vertex)) for vertex in BRICK.vertices],
        [lib3mf.Triangle(tuple(face)) for face in BRICK.faces.tolist()],
    )
    return brick


def as_3mf_transform(matrix):
    return lib3mf.Transform(tuple(tuple(column) for column in np.asarray(matrix, float)[:3].T))


def colours_in(glb):
    scene = trimesh.load(glb, process=False)
    return {name: mesh.visual.material.baseColorFactor[:3].tolist() for name, mesh in scene.geometry.items()}


@pytest.mark.parametrize(("unit", "mm"), [("MicroMeter", 0.001), ("Inch", 25.4), ("Meter", 1000)])
def test_3mf_objects_are_placed_through_components_and_other_parts(unit, mm):
    model = LIB3MF.CreateModel()
    model.SetUnit(getattr(lib3mf.ModelUnit, unit))
    brick = add_brick(model, "下顎骨")
    brick.SetPackagePart(model.FindOrCreatePackagePart("/3D/Objects/brick.model"))
    turn = trimesh.transformations.rotation_matrix(0.7, (1, 2, 3), (4, 5, 6))
    mirror = np.diag([-2.0, 1, 1, 1])
    shift = trimesh.transformations.translation_matrix((100, 0, -50))
    pair = model.AddComponentsObject()
    for matrix in (turn, mirror):
        pair.AddComponent(brick, as_3mf_transform(matrix))
    model.AddBuildItem(pair, as_3mf_transform(shift @ turn))
    add_brick(model, "not built")
    model.QueryWriter("3mf").WriteToFile("in.3mf")
    assert "3D/Objects/brick.model" in zipfile.ZipFile("in.3mf").namelist()

    assert kigata("convert", "in.3mf", "-o", "out.obj")["warnings"] == []
    expected = [trimesh.transform_points(BRICK.vertices, shift @ turn @ matrix) for matrix in (turn, mirror)]
    lines = Path("out.obj").read_text("utf-8").splitlines()
    vertices = np.array([line.split()[1:] for line in lines if line.startswith("v ")], float)
    assert vertices / mm == pytest.approx(np.vstack(expected), abs=1e-3)
    assert lines.count("o 下顎骨") == 2
    assert kigata("info", "in.3mf")["volume"] == pytest.approx(3 * 24, rel=1e-4)


def test_3mf_materials_and_painted_colours_are_kept():
    model = LIB3MF.CreateModel()
    materials = model.AddBaseMaterialGroup()
    red, blue = (materials.AddMaterial("resin", LIB3MF.RGBAToColor(*rgb, 255)) for rgb in ((255, 0, 0), (0, 0, 255)))
    for name, material in (("artery", red), ("vein", blue)):
        brick = add_brick(model, name)
        brick.SetObjectLevelProperty(materials.GetResourceID(), material)
        model.AddBuildItem(brick, LIB3MF.GetTranslationTransform(10 * material, 0, 0))
    model.QueryWriter("3mf").WriteToFile("parts.3mf")
    kigata("convert", "parts.3mf", "-o", "parts.glb")
    assert colours_in("parts.glb") == {"artery": [255, 0, 0], "vein": [0, 0, 255]}

    model = LIB3MF.CreateModel()
    group, brick = model.AddColorGroup(), add_brick(model, "")
    greys = [group.AddColor(LIB3MF.RGBAToColor(*[30 * i] * 3, 255)) for i in range(8)]
    brick.SetAllTriangleProperties(
        [lib3mf.TriangleProperties(group.GetResourceID(), tuple(greys[i] for i in face)) for face in BRICK.faces]
    )
    model.AddBuildItem(brick, LIB3MF.GetIdentityTransform())
    model.QueryWriter("3mf").WriteToFile("painted.3mf")
    kigata("convert", "painted.3mf", "-o", "painted.ply")
    assert trimesh.load("painted.ply", process=False).visual.vertex_colors[:, 1].tolist() == list(range(0, 240, 30))


def test_3mf_that_is_written_passes_lib3mf_whatever_its_names():
    name = 'Crohn\'s<&>"頭部"'
    kigata("convert", saved("in.obj", obj_of(BRICK, {name: BRICK.faces}, "# SPACE=RAS")), "-o", "out.3mf")
    _, (brick,) = strict_objects("out.3mf")
    assert (brick.GetName(), brick.IsManifoldAndOriented()) == (name, True)

    sheet = saved("sheet.obj", obj_of(BRICK, {"": BRICK.faces[:2]}) + "f 1 1 2\n")
    assert "not closed" in kigata("convert", sheet, "-o", "sheet.3mf")["warnings"][0]
    _, (surface,) = strict_objects("sheet.3mf")
    assert surface.GetTriangleCount() == kigata("info", "sheet.3mf")["triangles"] == 2


def test_parts_that_only_together_enclose_a_solid_are_one_solid():
    both = BRICK + BRICK.copy().apply_translation((2, 0, 0))
    parts = {"front": both.faces[:5], "neighbour": both.faces[12:], "back": both.faces[5:12]}
    kigata("convert", saved("touching.obj", obj_of(both, parts)), "-o", "touching.3mf")
    _, objects = strict_objects("touching.3mf")
    assert [one.GetTriangleCount() for one in objects] == [12, 12]

    ball = trimesh.creation.icosphere(3, 10)
    is_top = ball.triangles_center[:, 2] > 0
    cavity = trimesh.creation.icosphere(2, 4)
    cavity.invert()
    faces = np.vstack([ball.faces[~is_top], cavity.faces + len(ball.vertices)])
    source = saved("in.obj", obj_of(ball + cavity, {"top": ball.faces[is_top], "bottom": faces}))
    kigata("convert", source, "-o", "in.glb")
    kigata("clean", "in.glb", "--fill-cavities", "-o", "filled.3mf")
    assert len(strict_objects("filled.3mf")[1]) == 1
    kigata("convert", "filled.3mf", "-o", "filled.glb")
    assert set(colours_in("filled.glb")) == {"top", "bottom"}
    kigata("convert", "filled.3mf", "-o", "filled.stl")
    assert solid("filled.stl").volume == pytest.approx(ball.volume, rel=1e-5)
    kigata("offset", "in.glb", "--distance", 1, "--voxel", 0.5, "-o", "grown.stl")
    assert solid("grown.stl").volume == pytest.approx(4 / 3 * np.pi * (11**3 - 3**3), rel=0.02)


def model_of(resources, build='<item objectid="1"/>', prologue=""):
    xml = f"{prologue}<model><resources>{resources}</resources><build>{build}</build></model>"
    return {"3D/3dmodel.model": xml}


def assembly(number, inner, count):
    components = f'<component objectid="{inner}"/>' * count
    return f'<object id="{number}"><components>{components}</components></object>'


@pytest.mark.parametrize(
    ("files", "cause", "is_damaged"),
    [
        (model_of(assembly(1, 1, 1)), "contain themselves", True),
        (model_of(assembly(1, 2, 1)), "object 2", True),
        (model_of("", '<item objectid="1" p:path="/3D/gone.model"/>'), "gone.model", True),
        (model_of('<object id="1"><mesh>'), "line 1", True),
        (model_of("".join(assembly(i, i + 1, 10) for i in range(1, 12)) + '<object id="12"/>'), "limit", False),
        (model_of('<object id="1"><mesh><b:beamlattice/></mesh></object>'), "beamlattice", False),
        (model_of("", "", '<!DOCTYPE a [<!ENTITY b "c">]>'), "DOCTYPE", False),
        (model_of("", ""), "no model with triangles", False),
        ({"notes.txt": ""}, "no 3MF model", False),
    ],
)
def test_3mf_is_refused_with_its_cause(files, cause, is_damaged):
    message = refusal("info", zipped("in.3mf", files))
    assert cause in message
    assert ("damaged" in message) == is_damaged


@pytest.mark.parametrize("extension", ["stl", "ply", "obj", "glb", "3mf"])
def test_a_mark_of_space_survives_converting_and_is_honoured(extension):
    turned = BRICK.copy().apply_transform(np.diag([-1, -1, 1, 1]))
    lps = saved("lps.obj", obj_of(BRICK, heading="# 3D Slicer output. SPACE=LPS"))
    kigata("convert", saved("in.obj", obj_of(turned, heading="# SPACE=RAS")), "-o", f"ras.{extension}")
    assert kigata("compare", lps, f"ras.{extension}", "--samples", 500)["max_mm"] < 1e-4
    assert kigata("compare", f"ras.{extension}", lps, "--samples", 500)["max_mm"] < 1e-4


def test_solids_meet_in_the_space_of_the_first_and_unmarked_ones_stay_put():
    turned = BRICK.copy().apply_translation((1, 0, 0)).apply_transform(np.diag([-1, -1, 1, 1]))
    lps, ras = (
        saved("a.obj", obj_of(BRICK, heading="# SPACE=LPS")),
        saved("b.obj", obj_of(turned, heading="# SPACE=RAS")),
    )
    kigata("unite", ras, lps, "--voxel", 0.1, "-o", "both.stl")
    assert solid("both.stl").bounds == pytest.approx(np.array([(-13, -23, 30), (-10, -20, 34)]), abs=0.1)
    assert b"SPACE=RAS" in Path("both.stl").read_bytes()[:80]
    assert kigata("compare", ras, saved("plain.obj", obj_of(turned)), "--samples", 500)["max_mm"] < 1e-4

    kigata("convert", ras, "-o", "b.lattice")
    kigata("convert", "b.lattice", "-o", "b.step")
    assert "SPACE=RAS" in Path("b.step").read_text()[:200]


EXPORT = {
    "scan/texture.jpg": "\xff\xd8",
    "scan/README.txt": "Version 1 2 3\n",
    "scan/model.mtl": "newmtl skin\nmap_Kd texture.jpg\n",
    "scan/model.OBJ": obj_of(BRICK, heading="mtllib model.mtl"),
    "__MACOSX/scan/._model.OBJ": "\0",
}


def test_a_scanners_export_reads_as_its_mesh():
    zipfile.ZipFile(zipped("scan.zip", EXPORT)).extractall("folder")
    with tarfile.open("scan.tar.gz", "w:gz") as archive:
        archive.add("folder")
    shutil.copy("scan.zip", "nameless")
    kigata("convert", "scan.zip", "-o", "scan.3mf")
    zipped("nested.zip", {"model.3mf": Path("scan.3mf").read_bytes(), "model.png": ""})
    for path in ("scan.zip", "folder", "scan.tar.gz", "nameless", "nested.zip"):
        report = kigata("info", path)
        assert (report["volume"], report["warnings"]) == (pytest.approx(24), []), path
    assert kigata("compare", "scan.3mf", "scan.zip", "--samples", 500)["max_mm"] < 1e-5
    kigata("run", saved("p.toml", '[[stage]]\nuse = "info"'), "scan.zip", "scan.3mf", "folder", "-o", "out")
    assert [row["report"]["triangles"] for row in results_in("out")] == [12, 12, 12]


def test_a_volume_beside_a_mesh_is_still_the_volume(ball_ct):
    for order in (1, -1):
        files = dict([("a.obj", obj_of(BRICK)), ("ct.nii.gz", ball_ct.read_bytes())][::order])
        assert kigata("info", zipped("both.zip", files))["dims"] == [48, 48, 48]


def test_what_is_not_read_is_named_and_not_called_damaged():
    zipped("scan.usdz", {"scan.usdc": "PXR-USDC"})
    shutil.copy("scan.usdz", "renamed.zip")
    Path("scans").mkdir()
    shutil.copy("scan.usdz", "scans")
    for arguments in (
        ("info", "scan.usdz"),
        ("measure", "scan.usdz"),
        ("convert", "renamed.zip", "-o", "a.stl"),
        ("run", saved("p.toml", '[[stage]]\nuse = "info"'), "scans", "-o", "out"),
    ):
        message = refusal(*arguments)
        assert ("USDZ" in message, "OBJ" in message, "damaged" in message) == (True, True, False)
    assert "'left.obj' and 'right.obj'" in refusal("info", zipped("two.zip", {"left.obj": "", "right.obj": ""}))
    assert "a.obj: line 1" in refusal("info", zipped("bad.zip", {"a.obj": "v 1 2 x\n"}))

    whole = Path(zipped("scan.zip", EXPORT)).read_bytes()
    Path("cut.zip").write_bytes(whole[: whole.index(b"scan/model.OBJ") + 40])
    assert "damaged" in start("info", "cut.zip").stderr


def test_an_uploaded_export_is_a_mesh_to_jobs_and_to_the_workbench(admin, bench):
    file = admin.upload(admin.patient(), zipped("scan.zip", EXPORT))
    job = admin.run(file, [{"use": "write", "to": "scan.3mf"}])
    assert admin.run(job["outputs"][0]["id"], [{"use": "info"}])["report"]["volume"] == pytest.approx(24)
    bench.sign_in(admin)
    bench.page.goto(f"{bench.server.url}/#/files/{file}")
    bench.page.locator(".tool.model").wait_for()
    bench.settle()
    assert bench.fact("Triangles") == 12
