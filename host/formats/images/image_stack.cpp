#include "host/formats/images/image_stack.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>
#include <optional>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/base/values/bytes.h"
#include "host/base/workers/worker_pool.h"
#include "host/formats/images/pages.h"
#include "host/formats/images/sequences.h"
#include "host/formats/images/stack_layout.h"
#include "host/formats/options/frames.h"

namespace kigata {
namespace {

using namespace images;

constexpr const char* image_worker = "image-worker";

struct ImageSlice {
  std::string file;
  Page page;
};

/// Runs `work`, and names the file in its errors, since the user named only the folder.
auto within_file(const std::string& name, const auto& work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw InputError("in '{}', {}", printable(name, 200), error.what());
  }
}

ImageFile describe_image(const InputFile& file, Worker& worker) {
  return from_wire(bytes_in(worker.ask({describe_file}, file)));
}

/// In OME's description, the count of pages may be that of a whole set of files.
bool is_whole_stack(const ImageFile& image) {
  return image.pages.size() > 1 ||
         (!trim(image.description).starts_with('<') && stack_layout(image).pages() > 1);
}

void read_page(const InputFile& file, const Page& page, Worker& worker, std::span<std::byte> pixels) {
  if (page.plain_offset == 0) {
    const HostBuffer<char> decoded = worker.ask({decode_page, page.address}, file);
    if (decoded.size() != pixels.size()) throw InputError("it changed while it was being read.");
    std::memcpy(pixels.data(), decoded.data(), pixels.size());
    return;
  }
  file.read(page.plain_offset, pixels);
  if (!page.is_big_endian) return;
  visit_voxel_type(page.type, [&](auto zero) {
    for (auto& value : writable_voxels_as<decltype(zero)>(pixels)) value = load<decltype(zero)>(&value, true);
  });
}

class ImageVolume final : public Volume {
 public:
  ImageVolume(VolumeHeader header, std::shared_ptr<const Folder> folder, std::vector<ImageSlice> slices,
              std::unique_ptr<WorkerPool> workers)
      : Volume(std::move(header)),
        folder_(std::move(folder)),
        slices_(std::move(slices)),
        workers_(std::move(workers)) {}

  void read(uint32_t first, std::span<std::byte> slices) override {
    const size_t size = header().slice_bytes();
    workers_->for_each(slices.size() / size, [&](size_t i, Worker& worker) {
      const ImageSlice& slice = slices_[first + i];
      within_file(slice.file, [&] {
        read_page(folder_->open(slice.file), slice.page, worker, slices.subspan(i * size, size));
      });
    });
  }

  uint32_t slices_per_decode() const override { return 1; }

 private:
  std::shared_ptr<const Folder> folder_;
  std::vector<ImageSlice> slices_;
  std::unique_ptr<WorkerPool> workers_;
};

Vec3d voxel_size(const StackLayout& layout, const VolumeReadOptions& options, Feedback& feedback) {
  if (options.spacing) return *options.spacing;
  if (!layout.unknown_unit.empty()) {
    throw InputError("its voxel size is in '{}', which is no known length. Give it in mm with --spacing.",
                     layout.unknown_unit);
  }
  const auto& [x, y, z] = layout.spacing;
  if (!x || !y) {
    feedback.warn("The images give no voxel size, so 1 mm was assumed. --spacing sets it.");
    return {1, 1, 1};
  }
  if (!z) {
    feedback.warn(
        fmt::format("The images give no distance between slices, so their pixel size, {:.6g} mm, was "
                    "assumed. --spacing sets it.",
                    *x));
  }
  return {*x, *y, z.value_or(*x)};
}

VolumeHeader header_for(const std::vector<ImageSlice>& slices, const StackLayout& layout,
                        const VolumeReadOptions& options, Feedback& feedback) {
  const Page& first = slices[0].page;
  for (size_t i = 1; i < slices.size(); ++i) {
    const Page& page = slices[i].page;
    if (page.columns == first.columns && page.rows == first.rows && page.type == first.type) continue;
    throw InputError(
        "its images do not make one volume: the first is {} x {} of {}, but number {}, in '{}', is {} x {} "
        "of {}.",
        first.columns, first.rows, name_of(first.type), i + 1, printable(slices[i].file, 200), page.columns,
        page.rows, name_of(page.type));
  }
  const GridSize size = checked_grid_size(first.columns, first.rows, static_cast<double>(slices.size()));
  const Vec3d step = voxel_size(layout, options, feedback);
  VolumeHeader header{.geometry = Geometry::regular(size, {}, {step.x, 0, 0}, {0, step.y, 0}, {0, 0, step.z}),
                      .type = first.type,
                      .rescale = layout.rescale};
  check_geometry(header.geometry);
  return header;
}

/// The pages of the frame that the user asked for.
std::vector<Page> slices_of(const ImageFile& image, const StackLayout& layout, uint64_t file_size,
                            const VolumeReadOptions& options, Feedback& feedback) {
  const Page& first = image.pages[0];
  // Past 4 GiB, ImageJ writes one directory, and the other pages' pixels straight after the first's.
  const bool are_implied =
      image.pages.size() == 1 && first.plain_offset != 0 &&
      static_cast<double>(first.plain_offset) + layout.pages() * static_cast<double>(first.bytes()) <=
          static_cast<double>(file_size);
  if (!are_implied && layout.pages() != static_cast<double>(image.pages.size())) {
    throw InputError(
        "its description counts {} images, but it has {}. It may be cut short, or one file of a set: "
        "name the whole folder, or export the volume again.",
        layout.pages(), image.pages.size());
  }
  const GridSize counts = checked_grid_size(layout.frames_within, layout.frames_after, layout.slices);
  const uint32_t frame = chosen_frame(layout.frames_within * layout.frames_after, options, feedback);
  std::vector<Page> pages;
  for (size_t slice = 0; slice < counts.z; ++slice) {
    const size_t index = (size_t{frame} / counts.x * counts.z + slice) * counts.x + frame % counts.x;
    pages.push_back(are_implied ? first : image.pages[index]);
    if (are_implied) pages.back().plain_offset += index * first.bytes();
  }
  return pages;
}

const Sequence& choose_sequence(const std::vector<Sequence>& sequences, const std::string& wanted,
                                Feedback& feedback) {
  constexpr size_t most_listed = 20;
  std::string listed;
  for (const Sequence& one : std::span(sequences).first(std::min(sequences.size(), most_listed)))
    listed +=
        fmt::format("{}'{}' ({})", listed.empty() ? "" : ", ", printable(one.pattern, 200), one.names.size());
  if (!wanted.empty()) {
    const auto found = std::ranges::find(sequences, wanted, &Sequence::pattern);
    if (found == sequences.end())
      throw InputError("it has no stack '{}'. Give --series one of {}.", wanted, listed);
    return *found;
  }
  if (sequences.size() > 1) {
    feedback.warn(fmt::format(
        "There are several stacks of images, and the first of these was used. --series chooses among {}.",
        listed));
  }
  return sequences[0];
}

/// Moves the slices after a missing number to where they belong.
void leave_gaps(const Sequence& sequence, Geometry& geometry, Feedback& feedback) {
  const std::vector<uint64_t>& numbers = sequence.numbers;
  if (numbers.size() < 2) return;
  std::vector<uint64_t> steps(numbers.size());
  std::adjacent_difference(numbers.begin(), numbers.end(), steps.begin());
  steps.erase(steps.begin());
  if (const auto twin = std::ranges::find(steps, 0U); twin != steps.end()) {
    const auto at = static_cast<size_t>(twin - steps.begin());
    throw InputError("'{}' and '{}' have the same number. Remove one of them.",
                     printable(sequence.names[at], 200), printable(sequence.names[at + 1], 200));
  }
  const uint64_t least = std::ranges::min(steps);
  const auto gap = std::ranges::find_if(steps, [&](uint64_t step) { return step != least; });
  if (gap == steps.end()) return;
  const std::string before_gap = printable(sequence.names[static_cast<size_t>(gap - steps.begin())], 200);
  // Numbers that mostly rise by other steps are times or positions, and only give the order.
  if (2 * std::ranges::count(steps, least) < std::ssize(steps)) {
    feedback.warn(fmt::format(
        "The images' numbers rise unevenly, as after '{}'. The slices were spaced evenly.", before_gap));
    return;
  }
  feedback.warn(
      fmt::format("Slices are missing, first after '{}'. The others were kept at their places.", before_gap));
  for (size_t i = 0; i < numbers.size(); ++i) {
    geometry.slice_origins[i] =
        geometry.step_above * (static_cast<double>(numbers[i] - numbers[0]) / static_cast<double>(least));
  }
}

/// Whether a folder's first image is a grey slice, and whether it has more pages. A damaged one passes for
/// both, so that it fails aloud as an input.
std::pair<bool, bool> is_grey_and_has_pages(const std::filesystem::path& path, Worker& worker) {
  try {
    const InputFile file(path);
    const ImageFile image = describe_image(file, worker);

    if (image.pages[0].is_rgb) worker.ask({decode_page, image.pages[0].address}, file);
    return {true, is_whole_stack(image)};
  } catch (const InputError& error) {
    const bool is_damaged = std::string_view(error.what()).find("damaged") != std::string_view::npos;
    return {is_damaged, is_damaged};
  }
}

}  // namespace

VolumePtr open_image_file(const FileInFolder& file, const VolumeReadOptions& options, Feedback& feedback) {
  auto workers = std::make_unique<WorkerPool>(image_worker);
  const InputFile input = file.open();
  ImageFile image;
  workers->for_each(1, [&](size_t, Worker& worker) { image = describe_image(input, worker); });
  const StackLayout layout = stack_layout(image);
  std::vector<ImageSlice> slices;
  for (const Page& page : slices_of(image, layout, input.size(), options, feedback))
    slices.push_back({file.name, page});
  VolumeHeader header = header_for(slices, layout, options, feedback);
  return std::make_shared<ImageVolume>(std::move(header), file.folder, std::move(slices), std::move(workers));
}

ImageStack open_image_folder(const std::shared_ptr<const Folder>& folder, std::span<const std::string> names,
                             const VolumeReadOptions& options, Feedback& feedback) {
  const std::vector<Sequence> sequences = find_sequences(names);
  if (sequences.empty()) return {};
  const Sequence& sequence = choose_sequence(sequences, options.series, feedback);
  const std::string format(image_format_of(folder->open(sequence.names[0])));
  if (sequence.names.size() == 1)
    return {open_image_file({folder, sequence.names[0]}, options, feedback), format};

  auto workers = std::make_unique<WorkerPool>(image_worker);
  std::vector<ImageSlice> slices(sequence.names.size());
  StackLayout layout;
  workers->for_each(slices.size(), [&](size_t i, Worker& worker) {
    const std::string& name = sequence.names[i];
    const ImageFile image = within_file(name, [&] { return describe_image(folder->open(name), worker); });
    if (is_whole_stack(image))
      throw InputError("it holds several images, and '{}' is a whole stack. Name one file.",
                       printable(name, 200));
    slices[i] = {name, image.pages[0]};
    if (i == 0) layout = within_file(name, [&] { return stack_layout(image); });
  });
  chosen_frame(1, options, feedback);
  VolumeHeader header = header_for(slices, layout, options, feedback);
  leave_gaps(sequence, header.geometry, feedback);
  check_geometry(header.geometry);
  return {std::make_shared<ImageVolume>(std::move(header), folder, std::move(slices), std::move(workers)),
          format};
}

std::vector<std::filesystem::path> image_volumes_in(const std::filesystem::path& folder) {
  // Fewer numbered pictures than this are more likely views or maps of a model.
  constexpr size_t fewest_slices = 8;
  const std::vector<std::string> names = DiskFolder(folder, false).list();
  const std::vector<Sequence> sequences = find_sequences(names);
  Worker worker(image_worker);
  if (!sequences.empty() && sequences[0].numbers.size() >= fewest_slices) {
    const std::filesystem::path first = folder / sequences[0].names[0];
    const auto [is_grey, has_pages] = is_grey_and_has_pages(first, worker);
    if (!is_grey) return {};
    if (!has_pages || !is_grey_and_has_pages(folder / sequences[0].names[1], worker).second) return {folder};
  }
  std::vector<std::filesystem::path> stacks;
  for (const std::string& name : names) {
    const bool is_tiff = is_image_name(name) && extension_of(name) != ".png" && extension_of(name) != ".bmp";
    if (is_tiff && is_grey_and_has_pages(folder / name, worker).second) stacks.push_back(folder / name);
  }
  return stacks;
}

}  // namespace kigata
