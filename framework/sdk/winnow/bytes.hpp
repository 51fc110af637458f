// Saving and loading state exactly. Values keep the machine's layout: little-endian, IEEE 754.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>
#include <winnow/matrix.hpp>

namespace winnow {

static_assert(std::endian::native == std::endian::little);

template <class T>
concept Scalar = std::is_arithmetic_v<T> || std::is_enum_v<T>;

class Writer {
 public:
  template <Scalar T>
  void put(T value) {
    put_raw(&value, sizeof value);
  }
  template <Scalar T>
  void put(const std::vector<T>& values) {
    put<std::uint64_t>(values.size());
    put_raw(values.data(), values.size() * sizeof(T));
  }
  void put(const std::string& text) { put(std::vector<char>(text.begin(), text.end())); }
  void put(const Matrix& matrix) {
    put<std::uint64_t>(matrix.rows());
    put<std::uint64_t>(matrix.columns());
    put(matrix.values());
  }

  const std::string& bytes() const { return bytes_; }

 private:
  void put_raw(const void* data, std::size_t count) {
    if (count > 0) bytes_.append(static_cast<const char*>(data), count);
  }

  std::string bytes_;
};

/// Reads back what a `Writer` wrote, in the same order.
class Reader {
 public:
  explicit Reader(std::string_view bytes) : rest_(bytes) {}

  template <Scalar T>
  T get() {
    T value{};
    take(&value, sizeof value);
    return value;
  }
  template <Scalar T>
  std::vector<T> vector() {
    const auto count = get<std::uint64_t>();
    require(count <= rest_.size() / sizeof(T));
    std::vector<T> values(count);
    take(values.data(), count * sizeof(T));
    return values;
  }
  std::string text() {
    const auto letters = vector<char>();
    return {letters.begin(), letters.end()};
  }
  Matrix matrix() {
    const auto rows = get<std::uint64_t>();
    const auto columns = get<std::uint64_t>();
    const auto values = vector<double>();
    require(columns == 0 ? values.empty() : rows == values.size() / columns);
    return Matrix::copy_of(values.data(), rows, columns);
  }

  static void require(bool sound) {
    if (!sound) throw std::runtime_error("the saved state is damaged or from a newer release");
  }

 private:
  void take(void* into, std::size_t count) {
    require(count <= rest_.size());
    if (count > 0) std::memcpy(into, rest_.data(), count);
    rest_.remove_prefix(count);
  }

  std::string_view rest_;
};

}  // namespace winnow
