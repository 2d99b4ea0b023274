import { wholeWord } from '../base/regexp.js';
import type { Application } from './application.js';

export const wooCommerce: Application = {
  name: 'WooCommerce',
  tables: {
    signs: [['woocommerce_order_items.order_item_id']],
    cache: wholeWord('woocommerce_sessions'),
    afterwards: 'run `wp wc tool run clear_transients --user=1`, with the id of an administrator',
  },
};
