// TriangleIndex on Embree 3 or 4. Embree builds the hierarchy and casts the rays. For distance queries it
// only walks the hierarchy, and hands each triangle near the query to the tests here.
#if __has_include(<embree4/rtcore.h>)
#include <embree4/rtcore.h>
#else
#include <embree3/rtcore.h>
#endif

#include <new>
#include <stdexcept>

#include "host/geometry/primitives/triangle_maths.h"
#include "host/geometry/rays/triangle_index.h"
#include "kernels/core/module_entry.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

void check(RTCDevice device) {
  const RTCError error = rtcGetDeviceError(device);
  if (error == RTC_ERROR_OUT_OF_MEMORY) throw std::bad_alloc();
  if (error != RTC_ERROR_NONE) throw std::runtime_error("Embree failed with error " + std::to_string(error));
}

/// Returns the one Embree device, which is kept until the process ends.
RTCDevice shared_device() {
  static RTCDevice device = rtcNewDevice(nullptr);
  check(device);
  return device;
}

RTCRay to_embree(const Ray& ray) {
  return {ray.origin.x,
          ray.origin.y,
          ray.origin.z,
          0,
          ray.direction.x,
          ray.direction.y,
          ray.direction.z,
          0,
          ray.reach,
          ~0U,
          0,
          0};
}

#if RTC_VERSION_MAJOR >= 4
void intersect(RTCScene scene, RTCRayHit& query) { rtcIntersect1(scene, &query); }
void occlude(RTCScene scene, RTCRay& query) { rtcOccluded1(scene, &query); }
#else
void intersect(RTCScene scene, RTCRayHit& query) {
  RTCIntersectContext context{};
  rtcInitIntersectContext(&context);
  rtcIntersect1(scene, &context, &query);
}

void occlude(RTCScene scene, RTCRay& query) {
  RTCIntersectContext context{};
  rtcInitIntersectContext(&context);
  rtcOccluded1(scene, &context, &query);
}
#endif

/// Embree offers every triangle of a leaf, and most fail this cheap test.
bool is_box_beyond(const Triangle<float>& triangle, Vec3f point, float radius) {
  const Vec3f low = min(triangle[0], min(triangle[1], triangle[2]));
  const Vec3f high = max(triangle[0], max(triangle[1], triangle[2]));
  const Vec3f gap = max(max(low - point, point - high), Vec3f{});
  return dot(gap, gap) > radius * radius;
}

class EmbreeIndex final : public TriangleIndex {
 public:
  explicit EmbreeIndex(const Mesh& mesh) : mesh_(share(mesh)) {
    const std::unique_ptr<RTCGeometryTy, void (*)(RTCGeometry)> geometry(
        rtcNewGeometry(device_, RTC_GEOMETRY_TYPE_TRIANGLE), rtcReleaseGeometry);
    auto* const vertices = static_cast<Vec3f*>(rtcSetNewGeometryBuffer(
        geometry.get(), RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, sizeof(Vec3f), mesh.points.size()));
    auto* const corners = static_cast<uint32_t*>(
        rtcSetNewGeometryBuffer(geometry.get(), RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3,
                                3 * sizeof(uint32_t), mesh.triangle_count()));
    check(device_);
    parallel_for(mesh.points.size(), [&](size_t i) { vertices[i] = mesh.points[i]; });
    std::ranges::copy(mesh.corners, corners);
    rtcCommitGeometry(geometry.get());
    rtcAttachGeometry(scene_.get(), geometry.get());
    // Robust traversal keeps rays from slipping between triangles. The low quality gives up some speed in
    // queries for a quicker build.
    rtcSetSceneFlags(scene_.get(), RTC_SCENE_FLAG_ROBUST);
    rtcSetSceneBuildQuality(scene_.get(), RTC_BUILD_QUALITY_LOW);
    rtcCommitScene(scene_.get());
    check(device_);
  }

  std::optional<RayHit> first_hit(const Ray& ray) const override {
    RTCRayHit query{to_embree(ray), {}};
    query.hit.geomID = RTC_INVALID_GEOMETRY_ID;
    intersect(scene_.get(), query);
    if (query.hit.geomID == RTC_INVALID_GEOMETRY_ID) return std::nullopt;
    return RayHit{query.hit.primID, query.ray.tfar, query.hit.u, query.hit.v};
  }

  bool is_blocked(const Ray& ray) const override {
    RTCRay query = to_embree(ray);
    occlude(scene_.get(), query);
    return query.tfar < 0;
  }

  std::optional<NearestPoint> nearest(Vec3f point, float reach) const override {
    std::optional<NearestPoint> best;
    query_sphere(point, reach, [&](uint32_t triangle, float& radius) {
      const Triangle<float> corners = mesh_.triangle(triangle);
      if (is_box_beyond(corners, point, radius)) return false;
      const Vec3d closest = nearest_on_triangle(point.as<double>(), in_double(corners));
      const auto distance = static_cast<float>(length(closest - point.as<double>()));
      // The lowest triangle wins a tie, so the answer does not depend on how the tree was built.
      if (best ? std::pair(distance, triangle) >= std::pair(best->distance, best->triangle)
               : distance > reach)
        return false;
      best = {closest.as<float>(), triangle, distance};
      // The search stays a little wider than the best distance, so that rounding hides no tie.
      constexpr float relative_slack = 1.0001F;
      constexpr float coordinate_rounding = 1e-6F;
      radius = distance * relative_slack + coordinate_rounding * largest(abs(point));
      return true;
    });
    return best;
  }

  bool is_within(Vec3f point, float reach) const override {
    bool is_found = false;
    query_sphere(point, reach, [&](uint32_t triangle, float& radius) {
      is_found = is_found || length(nearest_on_triangle(point, mesh_.triangle(triangle)) - point) <= reach;
      if (is_found) radius = 0;
      return is_found;
    });
    return is_found;
  }

  void for_each_near(Vec3f centre, float radius, const std::function<void(uint32_t)>& visit) const override {
    query_sphere(centre, radius, [&](uint32_t triangle, float& /*radius*/) {
      visit(triangle);
      return false;
    });
  }

 private:
  /// `visit(triangle, radius)` returns whether it made the radius smaller.
  template <class Visit>
  void query_sphere(Vec3f centre, float radius, Visit visit) const {
    RTCPointQuery query{centre.x, centre.y, centre.z, 0, radius};
    RTCPointQueryContext context{};
    rtcInitPointQueryContext(&context);
    const auto forward = [](RTCPointQueryFunctionArguments* found) {
      return (*static_cast<Visit*>(found->userPtr))(found->primID, found->query->radius);
    };
    rtcPointQuery(scene_.get(), &query, &context, forward, &visit);
  }

  Mesh mesh_;
  RTCDevice device_ = shared_device();
  std::unique_ptr<RTCSceneTy, void (*)(RTCScene)> scene_{rtcNewScene(device_), rtcReleaseScene};
};

std::unique_ptr<TriangleIndex> index(const Mesh& mesh) { return std::make_unique<EmbreeIndex>(mesh); }

}  // namespace
}  // namespace kigata

KIGATA_EXPORT_MODULE(kigata::RaysModule{kigata::index})
