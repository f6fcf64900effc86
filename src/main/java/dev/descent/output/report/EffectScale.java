package dev.descent.output.report;

import dev.descent.family.Link;
import dev.descent.family.LinkFunction;

/**
 * How an addition to the linear predictor is shown: as a factor under the log and logit links, and
 * else as it is.
 */
enum EffectScale {
  RELATIVITY("Relativity"),
  ODDS_RATIO("Odds ratio"),
  ADDITIVE("Effect");

  final String caption;

  EffectScale(String caption) {
    this.caption = caption;
  }

  static EffectScale of(LinkFunction link) {
    return link == Link.LOG ? RELATIVITY : link == Link.LOGIT ? ODDS_RATIO : ADDITIVE;
  }

  double show(double effect) {
    return this == ADDITIVE ? effect : Math.exp(effect);
  }
}
