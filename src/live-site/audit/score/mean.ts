// The score of a whole site.
import type { Break } from '../../../base/model.js';
import type { AuditedPage, AuditReport } from '../report.js';

export const rounded = (value: number): number => Math.round(value * 10) / 10;

/**
 * Gives the mean of the pages' scores, in which each page that is a break counts as 0. A page that
 * failed for another reason does not count.
 */
export function scoreSite(
  pages: readonly AuditedPage[],
  breaks: readonly Break[],
): Pick<AuditReport, 'pages' | 'score'> {
  const broken = new Set(breaks.flatMap(({ context, url }) => (context === 'page' ? url : [])));
  const sound = pages.flatMap(({ url, score }) => (broken.has(url) ? [] : (score ?? [])));
  const sum = sound.reduce((total, score) => total + score, 0);
  const isAudited = ({ score }: AuditedPage): boolean => score !== null;
  return {
    // Rounding must not make a perfect score of a site that has a broken page.
    score: pages.some(isAudited)
      ? Math.min(broken.size > 0 ? 99.9 : 100, rounded(sum / (sound.length + broken.size)))
      : null,
    pages: pages.map((page) =>
      isAudited(page) && broken.has(page.url) ? { ...page, score: 0 } : page,
    ),
  };
}
