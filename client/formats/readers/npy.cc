// NumPy's .npy: a Python dictionary with the keys descr, fortran_order and shape, then the array.
#include <algorithm>
#include <optional>

#include "client/formats/readers/columns.h"
#include "client/formats/readers/errors.h"
#include "client/formats/readers/readers.h"
#include "client/formats/readers/records.h"
#include "client/formats/text/encoding.h"
#include "client/formats/text/numbers.h"
#include "core/base/status_macros.h"
#include "core/job/limits.h"

namespace skerry::reading {
namespace {

constexpr int64_t kMostNpyColumns = 4096;

// What follows `key` and its colon in the header.
std::string_view NpyValue(std::string_view header, std::string_view key) {
  const size_t colon = header.find(':', header.rfind(key));
  return colon == std::string_view::npos ? "" : Trimmed(header.substr(colon + 1));
}

// Removes everything up to the end of the next Python string, and returns that string.
std::string_view TakePythonString(std::string_view& text) {
  const size_t open = text.find_first_of("'\"");
  const size_t close = open == std::string_view::npos ? open : text.find(text[open], open + 1);
  if (close == std::string_view::npos) return text = {};
  const std::string_view string = text.substr(open + 1, close - open - 1);
  text.remove_prefix(close + 1);
  return string;
}

// The sizes in a tuple such as "(40, 3)". Their product fits an int64_t.
std::optional<std::vector<int64_t>> ParseNpyShape(std::string_view text) {
  if (!text.starts_with('(')) return std::nullopt;
  std::string items(text.substr(1, text.find(')') - 1));
  std::ranges::replace_if(
      items, [](char c) { return c == ',' || c == 'L'; }, ' ');
  std::vector<int64_t> shape;
  int64_t product = 1;
  for (const std::string_view word : Words(items)) {
    const std::optional<int64_t> size = ParseCount(word);
    if (!size || __builtin_mul_overflow(product, std::max<int64_t>(*size, 1), &product))
      return std::nullopt;
    shape.push_back(*size);
  }
  return shape;
}

int64_t Product(std::span<const int64_t> sizes) {
  int64_t product = 1;
  for (const int64_t size : sizes) product *= size;
  return product;
}

absl::StatusOr<ScalarType> ParseNpyType(std::string_view text) {
  const std::optional<int64_t> size =
      text.size() < 3 ? std::nullopt : ParseCount(text.substr(2, text.find('[') - 2));
  if (!size || *size > kMaxLineBytes) {
    return BadFile("the array's type is %s. Save it with astype(float).", Quoted(text));
  }
  return ScalarType{text[1], static_cast<size_t>(*size) * (text[1] == 'U' ? 4 : 1), text[0] == '>'};
}

struct NpyLayout {
  std::vector<Column> columns;
  std::vector<BinaryField> fields;
  int64_t rows = 0;
  size_t row_size = 0;
};

// `descr` lists fields, as in "[('x', '<f4'), ('rgb', '|u1', (3,))]".
absl::StatusOr<NpyLayout> StructuredLayout(std::string_view descr, std::span<const int64_t> shape) {
  NpyLayout layout;
  layout.rows = Product(shape);
  for (size_t next; (next = descr.find_first_of("(]")) < descr.size() && descr[next] == '(';) {
    const std::string name = Printable(TakePythonString(descr));
    SKERRY_ASSIGN_OR_RETURN(const ScalarType type, ParseNpyType(TakePythonString(descr)));
    int64_t repeats = 1;
    if (descr.starts_with(',')) {
      const auto inner = ParseNpyShape(Trimmed(descr.substr(1)));
      repeats = inner ? Product(*inner) : kMostNpyColumns;
      descr.remove_prefix(std::min(descr.find(')'), descr.size()));
    }
    if (repeats >= kMostNpyColumns - std::ssize(layout.fields)) {
      return BadFile("the array's fields are too many or nested. Save a plain N x 3 array.");
    }
    for (int64_t i = 0; i < repeats; ++i) {
      layout.columns.push_back(
          {repeats == 1 ? name : absl::StrFormat("%s:%d", name, i), type.IsKnown()});
      layout.fields.push_back({type, layout.row_size});
      layout.row_size += type.size;
    }
  }
  for (BinaryField& field : layout.fields) field.stride = layout.row_size;
  return layout;
}

// The last axis holds the coordinates, so an H x W x 3 grid is read too.
absl::StatusOr<NpyLayout> PlainLayout(std::string_view descr, std::span<const int64_t> shape,
                                      bool fortran_order) {
  SKERRY_ASSIGN_OR_RETURN(const ScalarType type, ParseNpyType(TakePythonString(descr)));
  if (!type.IsKnown())
    return BadFile("the array does not hold real numbers. Save it with astype(float).");
  if (shape.size() < 2)
    return BadFile("the array has one axis. Save it with a row for each point.");
  NpyLayout layout;
  layout.rows = Product(shape.first(shape.size() - 1));
  if (shape.back() > kMostNpyColumns) {
    return BadFile("%d columns are past the limit of %d dimensions. Save the array transposed.",
                   shape.back(), kMaxDimension);
  }
  layout.row_size = shape.back() * type.size;
  layout.columns.resize(shape.back());
  for (int64_t k = 0; k < shape.back(); ++k) {
    layout.fields.push_back(fortran_order
                                ? BinaryField{type, k * type.size * layout.rows, type.size}
                                : BinaryField{type, k * type.size, layout.row_size});
  }
  return layout;
}

}  // namespace

absl::StatusOr<CloudFile> ReadNpy(const Source& source) {
  const std::string_view bytes = source.bytes;
  if (bytes.size() < 12 || !bytes.starts_with("\x93NUMPY")) return Damaged("it has no NPY header");
  const bool short_length = bytes[6] == 1;
  const size_t start = short_length ? 10 : 12;
  const size_t length =
      short_length ? LoadLittleEndian<uint16_t>(bytes, 8) : LoadLittleEndian<uint32_t>(bytes, 8);
  if (length > bytes.size() - start) return Damaged("it ends inside its header");
  const std::string_view header = bytes.substr(start, length);
  const std::string_view data = bytes.substr(start + length);

  const std::string_view descr = NpyValue(header, "'descr'");
  const auto shape = ParseNpyShape(NpyValue(header, "'shape'"));
  if (descr.empty() || !shape) return Damaged("its header gives no type or no shape");
  const bool fortran_order = NpyValue(header, "'fortran_order'").starts_with("True");
  SKERRY_ASSIGN_OR_RETURN(const NpyLayout layout, descr.starts_with('[')
                                                      ? StructuredLayout(descr, *shape)
                                                      : PlainLayout(descr, *shape, fortran_order));
  CloudFile cloud;
  cloud.format = "NPY";
  SKERRY_ASSIGN_OR_RETURN(const std::vector<int> chosen,
                          ChooseColumnsAndGroup(layout.columns, source, SIZE_MAX, cloud));
  const int64_t held = data.size() / std::max<size_t>(layout.row_size, 1);
  if (held < layout.rows) return CutShort("rows", layout.rows, held);
  PointSink sink(chosen.size());
  SKERRY_RETURN_IF_ERROR(GatherRecords(data, layout.rows, layout.fields, chosen, sink));
  return sink.Finish(std::move(cloud));
}

}  // namespace skerry::reading
