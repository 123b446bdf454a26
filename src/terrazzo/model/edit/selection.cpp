#include "terrazzo/model/edit/selection.h"

#include <numeric>

#include "terrazzo/model/edit/subset.h"
#include "terrazzo/model/primitives.h"

namespace terrazzo {

Selection::Selection(Instance instance) : instance_(std::move(instance)), kept_(primitiveCount(model())) {
  std::iota(kept_.begin(), kept_.end(), size_t{0});
}

Vec3d Selection::center(size_t index) const {
  return transformPoint(instance_.worldFromModel, primitiveCenter(model(), index));
}

Instance Selection::result(int maxShDegree) const {
  Instance instance = instance_;
  instance.model = sharedSubsetOf(instance_.model, kept_, maxShDegree);
  return instance;
}

std::string Selection::noun() const { return kindNames(model()).primitives; }

}  // namespace terrazzo
