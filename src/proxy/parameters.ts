/** URL parameters that many routes share. */

/** They only say which node answers, and how long it may take. */
export const COORDINATION = 'local timeout master_timeout cluster_manager_timeout';
export const BODY_IN_URL = 'source source_content_type';
export const ASYNC = 'wait_for_completion_timeout keep_alive keep_on_completion';
