#include "space/partners.h"

namespace bayesbiclust::space {

Vector strongest_partners(const Dense& features, const Workers& workers) {
  const Size p = features.rows();
  const Dense turned = features.transpose();
  Vector strongest(p);
  Blocks(p, 96).run(workers, product_of(p, p, features.cols()), [&](Size, Size first, Size count) {
    Dense products = product(features.middleRows(first, count), turned).cwiseAbs();
    products.diagonal(first).setZero();
    strongest.segment(first, count) = products.rowwise().maxCoeff();
  });
  return strongest;
}

}  // namespace bayesbiclust::space
