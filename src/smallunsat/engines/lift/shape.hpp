// The two basic types of lift: a family's bounds, and the shape of a set of clauses.
//
// A shape says how many clauses there are of each width. It is one machine word with a byte for each width, so shapes
// are added, compared and used as keys in one instruction.
#pragma once

#include "../core/bits.hpp"

namespace smallunsat {

constexpr int max_width = 8, max_clauses = 64;

// Clause width and occurrence bounds. (k,s) and (k,p,q) are both of this form.
struct Family {
  int k, total, rare, frequent;
  bool is_by_literal = false;  // it was given as (k,p,q)

  // The highest degree of a literal whose negation has this one.
  int most_beside(int opposite) const { return std::min(total - opposite, opposite > rare ? rare : frequent); }
};

// Byte h counts the clauses with h holes, that is, of width k - h.
struct Shape {
  Mask bytes = 0;

  static constexpr Shape of(int holes, int clauses = 1) { return {static_cast<Mask>(clauses) << 8 * holes}; }

  int operator[](int holes) const { return static_cast<int>(bytes >> 8 * holes & 255); }
  Shape operator+(Shape other) const { return {bytes + other.bytes}; }
  Shape operator-(Shape other) const { return {bytes - other.bytes}; }
  bool operator==(Shape other) const { return bytes == other.bytes; }
  explicit operator bool() const { return bytes; }

  int size() const { return static_cast<int>(bytes * ones >> 56); }
  bool includes(Shape part) const { return subset(ones << 7, (bytes | ones << 7) - part.bytes); }
  Shape shortened() const { return {bytes << 8}; }
  Shape lengthened() const { return {bytes >> 8}; }
  Shape short_clauses() const { return lengthened().shortened(); }
  int fewest_holes() const { return lowest(bytes) / 8; }
  int most_holes() const { return highest(bytes) / 8; }

  // As many clauses of each width as both have.
  Shape shared_with(Shape other) const {
    Shape both;
    for (int holes = 0; holes < max_width; ++holes) both = both + of(holes, std::min((*this)[holes], other[holes]));
    return both;
  }

  // Adds up `value(holes)` over the clauses.
  template <class Value>
  int sum(Value value) const {
    int total = 0, holes = 0;
    for (Shape rest = *this; rest; rest = rest.lengthened()) total += rest[0] * value(holes++);
    return total;
  }

  int literals(int k) const {
    return sum([k](int holes) { return k - holes; });
  }

  // The shares of all assignments that the clauses exclude, added up, in units of 2^-k.
  int share() const {
    return sum([](int holes) { return 1 << holes; });
  }

  // Visits each part with at most `most` clauses, the empty one too.
  template <class Visit>
  void for_parts(int most, const Visit &visit, Shape chosen = {}) const {
    if (!bytes || !most) return visit(chosen);
    const int holes = fewest_holes(), available = (*this)[holes];
    for (int taken = 0; taken <= std::min(most, available); ++taken)
      (*this - of(holes, available)).for_parts(most - taken, visit, chosen + of(holes, taken));
  }

 private:
  static constexpr Mask ones = 0x0101010101010101;
};

}  // namespace smallunsat
