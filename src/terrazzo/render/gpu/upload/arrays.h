// Lays out several host arrays in one device allocation.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/render/gpu/layout/types.h"

namespace terrazzo::gpu {

// Call add() for each array, then placeAt(), and then read(). The arrays may hold each other's device addresses.
class Arrays {
 public:
  // The values and `address` must stay where they are until the last read(). An empty array leaves a null address.
  template <class Values>
  void add(const Values& values, Address& address) {
    addBytes(std::as_bytes(std::span(values)), address);
  }

  size_t size() const { return size_; }

  // Sets the address of each array.
  void placeAt(Address base) const;

  // Fills `to` with the bytes from `first` on.
  void read(size_t first, std::span<std::byte> to) const;

 private:
  struct Array {
    std::span<const std::byte> bytes;
    size_t offset;
    Address* address;
  };

  void addBytes(std::span<const std::byte> bytes, Address& address);

  std::vector<Array> arrays_;
  size_t size_ = 0;
};

}  // namespace terrazzo::gpu
