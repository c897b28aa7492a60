#include "host/base/device/devices.h"

#include "tests/support/expectations.h"
#include "tests/support/phantoms.h"
#include "tests/support/shuffled_backend.h"

namespace kigata::test {
namespace {

constexpr double long_work = 1e6;

Gpus sound_gpu() { return {&shuffled_backend(), {"shuffled"}}; }
Gpus no_gpu() { throw DeviceError("there is no driver"); }
bool is_gpu(const Backend& backend) { return &backend != &cpu_backend(); }

TEST(Devices, StartAGpuOnlyForWorkThatRepaysIt) {
  Feedback feedback;
  Devices devices(DeviceRequest::automatic, feedback, sound_gpu);
  EXPECT_FALSE(devices.run(0.01, is_gpu));
  EXPECT_EQ(devices.used(), "cpu");
  EXPECT_TRUE(devices.run(long_work, is_gpu));
  EXPECT_EQ(devices.used(), "cuda");
}

TEST(Devices, FallBackQuietlyWithoutAGpu) {
  Feedback feedback;
  EXPECT_FALSE(Devices(DeviceRequest::automatic, feedback, no_gpu).run(long_work, is_gpu));
  EXPECT_THAT(feedback.warnings(), IsEmpty());
  EXPECT_THAT(refusal_of([&] { Devices(DeviceRequest::cuda, feedback, no_gpu).used(); }),
              HasSubstr("there is no driver"));
}

TEST(Devices, FinishOnTheCpuAfterAGpuError) {
  const auto fails_on_gpu = [](const Backend& backend) {
    return is_gpu(backend) ? throw DeviceError("it overheated") : 7;
  };
  Feedback feedback;
  EXPECT_EQ(Devices(DeviceRequest::automatic, feedback, sound_gpu).run(long_work, fails_on_gpu), 7);
  EXPECT_THAT(feedback.warnings(), Contains(HasSubstr("it overheated")));
  EXPECT_THROW(Devices(DeviceRequest::cuda, feedback, sound_gpu).run(long_work, fails_on_gpu), DeviceError);
}

TEST(Devices, DistrustAGpuThatDisagrees) {
  Feedback feedback;
  Devices devices(DeviceRequest::automatic, feedback,
                  [] { return Gpus{&miscounting_backend(), {"faulty"}}; });
  EXPECT_FALSE(devices.run(long_work, is_gpu));
  EXPECT_THAT(feedback.warnings(), Contains(HasSubstr("'measure' kernel disagrees")));
}

}  // namespace
}  // namespace kigata::test
