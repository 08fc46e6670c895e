openapi: 3.1.0
info:
  title: Searchwarden
  version: '1'
  description: >-
    The routes that Searchwarden answers itself. An operation with `x-action` needs that cluster action.
    Operations also take `pretty` and `filter_path`.
security: [{ basic: [] }, { bearer: [] }, { apiKey: [] }, { session: [], console: [] }]

paths:
  /_searchguard/api/{type}:
    parameters: [$ref: '#/components/parameters/type']
    get:
      summary: Every entry of a type, by name
      x-action: searchwarden:admin/manage
      responses:
        '200': { $ref: '#/components/responses/Entries' }
        default: { $ref: '#/components/responses/PluginError' }
    patch:
      summary: Changes several entries, all or none
      x-action: searchwarden:admin/manage
      parameters: [$ref: '#/components/parameters/ifMatch']
      requestBody: { $ref: '#/components/requestBodies/Patch' }
      responses:
        '200': { $ref: '#/components/responses/Done' }
        default: { $ref: '#/components/responses/PluginError' }

  /_searchguard/api/{type}/{name}:
    parameters: [$ref: '#/components/parameters/type', $ref: '#/components/parameters/name']
    get:
      summary: One entry, under its name
      x-action: searchwarden:admin/manage
      responses:
        '200': { $ref: '#/components/responses/Entries' }
        default: { $ref: '#/components/responses/PluginError' }
    put:
      summary: Creates or replaces a stored entry
      x-action: searchwarden:admin/manage
      parameters:
        - $ref: '#/components/parameters/ifMatch'
        - { name: If-None-Match, in: header, description: '`*` only creates', schema: { type: string } }
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/Entry' } } }
      responses:
        '200': { $ref: '#/components/responses/Done' }
        '201': { $ref: '#/components/responses/Done' }
        default: { $ref: '#/components/responses/PluginError' }
    patch:
      summary: Changes a stored entry
      x-action: searchwarden:admin/manage
      parameters: [$ref: '#/components/parameters/ifMatch']
      requestBody: { $ref: '#/components/requestBodies/Patch' }
      responses:
        '200': { $ref: '#/components/responses/Done' }
        default: { $ref: '#/components/responses/PluginError' }
    delete:
      summary: Deletes a stored entry
      x-action: searchwarden:admin/manage
      parameters: [$ref: '#/components/parameters/ifMatch']
      responses:
        '200': { $ref: '#/components/responses/Done' }
        default: { $ref: '#/components/responses/PluginError' }

  /_searchguard/api/account:
    get:
      summary: The caller's name, roles and tenants
      responses:
        '200':
          description: The account
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                properties:
                  user_name: { type: string }
                  is_reserved: { type: boolean, description: 'The user is in a file, so the password is too' }
                  is_hidden: { type: boolean }
                  is_internal_user: { type: boolean }
                  user_requested_tenant: { type: [string, 'null'] }
                  backend_roles: { $ref: '#/components/schemas/Names' }
                  custom_attribute_names: { $ref: '#/components/schemas/Names' }
                  tenants: { $ref: '#/components/schemas/Tenants' }
                  roles: { $ref: '#/components/schemas/Names' }
        default: { $ref: '#/components/responses/Error' }
    put:
      summary: Changes the caller's password
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [current_password, password]
              properties: { current_password: { type: string }, password: { type: string } }
      responses:
        '200': { $ref: '#/components/responses/Done' }
        default: { $ref: '#/components/responses/PluginError' }

  /_plugins/_security/api/{type}: { $ref: '#/paths/~1_searchguard~1api~1%7Btype%7D' }
  /_plugins/_security/api/{type}/{name}: { $ref: '#/paths/~1_searchguard~1api~1%7Btype%7D~1%7Bname%7D' }
  /_plugins/_security/api/account: { $ref: '#/paths/~1_searchguard~1api~1account' }

  /_security/api_key:
    post: &createKey
      summary: Creates a key for the caller
      x-action: cluster:admin/xpack/security/api_key/create
      parameters: [$ref: '#/components/parameters/refresh']
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/KeyRequest' } } }
      responses:
        '200': { $ref: '#/components/responses/NewKey' }
        default: { $ref: '#/components/responses/Error' }
    put: *createKey
    get:
      summary: The keys that the caller owns or granted; all keys, for one who may manage
      parameters:
        - { name: id, in: query, schema: { type: string } }
        - { name: name, in: query, description: It may hold `*`, schema: { type: string } }
        - { name: username, in: query, schema: { type: string } }
        - { name: realm_name, in: query, description: The sign-in domain, schema: { type: string } }
        - { name: owner, in: query, schema: { type: boolean } }
        - { name: active_only, in: query, schema: { type: boolean } }
        - { name: with_limited_by, in: query, description: Ignored, schema: { type: boolean } }
        - { name: with_profile_uid, in: query, description: Ignored, schema: { type: boolean } }
      responses:
        '200':
          description: The keys, oldest first
          content:
            application/json:
              schema:
                type: object
                required: [api_keys]
                properties: { api_keys: { type: array, items: { $ref: '#/components/schemas/Key' } } }
        default: { $ref: '#/components/responses/Error' }
    delete:
      summary: Revokes keys, among those that the caller can list
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                id: { type: string }
                ids: { $ref: '#/components/schemas/Names' }
                name: { type: string }
                username: { type: string }
                realm_name: { type: string }
                owner: { type: boolean }
      responses:
        '200':
          description: The ids of the keys that were found
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                properties:
                  invalidated_api_keys: { $ref: '#/components/schemas/Names' }
                  previously_invalidated_api_keys: { $ref: '#/components/schemas/Names' }
                  error_count: { type: integer }
        default: { $ref: '#/components/responses/Error' }

  /_security/api_key/grant:
    post: &grantKey
      summary: Creates a key for the user whose password the caller holds
      x-action: cluster:admin/xpack/security/api_key/grant
      parameters: [$ref: '#/components/parameters/refresh']
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [grant_type, username, password, api_key]
              properties:
                grant_type: { const: password }
                username: { type: string }
                password: { type: string }
                api_key: { $ref: '#/components/schemas/KeyRequest' }
      responses:
        '200': { $ref: '#/components/responses/NewKey' }
        default: { $ref: '#/components/responses/Error' }
    put: *grantKey

  /_searchwarden/explain:
    post:
      summary: What a request would do, without sending it
      description: Without `searchwarden:admin/manage`, only the caller's own request, and only `allowed` and `refusals`.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [path]
              properties:
                user: { $ref: '#/components/schemas/Subject' }
                method: { type: string, default: GET }
                path: { type: string }
                headers: { type: object, additionalProperties: { type: string } }
                body: { description: 'JSON, a list for the lines of NDJSON, or text' }
      responses:
        '200':
          description: The explanation, also of a request that would be refused
          content: { application/json: { schema: { $ref: '#/components/schemas/Explanation' } } }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/preview:
    post:
      summary: A search as a user, or under a draft role alone, within the caller's own access
      x-action: searchwarden:admin/manage
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [index]
              properties:
                user: { $ref: '#/components/schemas/Subject' }
                role: { $ref: '#/components/schemas/Entry' }
                index: { type: string, description: 'Names and patterns, with commas between them' }
                body: { type: object, description: The body of the search }
      responses:
        '200':
          description: The reply of the search
          content:
            {
              application/json:
                { schema: { type: object, required: [hits], properties: { hits: { type: object } } } },
            }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/readers:
    get:
      summary: Who can search an index, alias or stream, or read one field of it
      x-action: searchwarden:admin/manage
      parameters:
        - { name: index, in: query, required: true, schema: { type: string } }
        - { name: field, in: query, schema: { type: string } }
      responses:
        '200':
          description: Each role by itself, and each internal user
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                properties:
                  name: { type: string }
                  kind: { $ref: '#/components/schemas/Kind' }
                  exists: { type: boolean }
                  roles: { type: array, items: { $ref: '#/components/schemas/Reader' } }
                  users: { type: array, items: { $ref: '#/components/schemas/Reader' } }
                  varying_roles: { $ref: '#/components/schemas/Names' }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/access:
    get:
      summary: A user's roles and tenants, and the names that they can search
      parameters:
        - name: user
          in: query
          description: Another user than the caller needs `searchwarden:admin/manage`
          schema: { type: string }
      responses:
        '200':
          description: Their access
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                properties:
                  user: { $ref: '#/components/schemas/User' }
                  may_manage: { type: boolean }
                  unrestricted: { type: boolean }
                  tenants: { $ref: '#/components/schemas/Tenants' }
                  limits: { $ref: '#/components/schemas/Limits' }
                  names:
                    type: array
                    items:
                      type: object
                      additionalProperties: false
                      properties:
                        name: { type: string }
                        kind: { $ref: '#/components/schemas/Kind' }
                        access: { $ref: '#/components/schemas/Access' }
                        through: { $ref: '#/components/schemas/Through' }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/access_map:
    get:
      summary: Roles or internal users against indices, aliases and streams
      x-action: searchwarden:admin/manage
      parameters:
        - { name: by, in: query, schema: { enum: [roles, users], default: roles } }
        - {
            name: rows,
            in: query,
            description: A pattern for roles or users,
            schema: { type: string, default: '*' },
          }
        - { name: from, in: query, schema: { type: integer, default: 0 } }
        - { name: size, in: query, schema: { type: integer, default: 50, maximum: 1000 } }
        - name: names
          in: query
          description: Patterns, with commas between them. Hidden names need one that starts with a dot
          schema: { type: string, default: '*' }
        - { name: max_names, in: query, schema: { type: integer, default: 200, maximum: 10000 } }
      responses:
        '200':
          description: Each row has one cell for each of `names`
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                properties:
                  names: { type: array, items: { $ref: '#/components/schemas/Resource' } }
                  total_names: { type: integer }
                  total_rows: { type: integer }
                  rows:
                    type: array
                    items:
                      type: object
                      additionalProperties: false
                      properties:
                        name: { type: string }
                        varies: { type: boolean, description: The role's patterns hold variables }
                        cells:
                          type: array
                          items:
                            type: object
                            additionalProperties: false
                            properties:
                              access: { $ref: '#/components/schemas/Access' }
                              through: { $ref: '#/components/schemas/Through' }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/roles:
    get:
      summary: The roles of every format, by name
      x-action: searchwarden:admin/manage
      responses:
        '200':
          description: The roles, without `entry`, `rules` and `yaml`
          content:
            application/json:
              schema:
                type: object
                required: [roles]
                properties: { roles: { type: array, items: { $ref: '#/components/schemas/Role' } } }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/roles/{name}:
    parameters: [$ref: '#/components/parameters/name']
    get:
      summary: One role of any format, also as YAML
      x-action: searchwarden:admin/manage
      responses:
        '200':
          description: The role
          content: { application/json: { schema: { $ref: '#/components/schemas/Role' } } }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/actions:
    get:
      summary: The names that an action list can hold
      x-action: searchwarden:admin/manage
      responses:
        '200':
          description: Action groups, and the actions that routes ask for
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                properties:
                  cluster: { $ref: '#/components/schemas/Names' }
                  index: { $ref: '#/components/schemas/Names' }
                  groups:
                    type: array
                    items:
                      type: object
                      additionalProperties: false
                      properties:
                        name: { type: string }
                        format: { enum: [search-guard, opensearch] }
                        type: { type: string }
                        description: { type: string }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/validate:
    post:
      summary: The problems that saving an entry would bring. Nothing is saved
      x-action: searchwarden:admin/manage
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [type, name, entry]
              properties:
                type: { $ref: '#/components/schemas/Type' }
                name: { type: string }
                entry: { $ref: '#/components/schemas/Entry' }
      responses:
        '200':
          description: The verdict. A bad or read-only name is an error reply instead
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                properties:
                  valid: { type: boolean }
                  problems: { $ref: '#/components/schemas/Problems' }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/export:
    get:
      summary: The stored entries as the files of a permissions folder, without hashes
      x-action: searchwarden:admin/manage
      responses:
        '200':
          description: The text of each file, by name
          content:
            application/json:
              schema:
                type: object
                required: [files]
                properties: { files: { type: object, additionalProperties: { type: string } } }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/store:
    get:
      summary: The state of the store; see docs/guides/store.md
      x-action: searchwarden:admin/manage
      responses:
        '200': { $ref: '#/components/responses/Store' }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/store/write-back:
    post:
      summary: Saves the entries that this replica kept; for administrators
      x-action: searchwarden:admin/manage
      responses:
        '200': { $ref: '#/components/responses/Store' }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/store/accept:
    post:
      summary: Puts in force what the store holds; for administrators
      x-action: searchwarden:admin/manage
      responses:
        '200': { $ref: '#/components/responses/Store' }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/store/open:
    post:
      summary: Opens the store's indices; for administrators
      x-action: searchwarden:admin/manage
      responses:
        '200': { $ref: '#/components/responses/Store' }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/store/restore:
    post:
      summary: Restores the store's indices from a snapshot; for administrators
      x-action: searchwarden:admin/manage
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [repository, snapshot]
              properties: { repository: { type: string }, snapshot: { type: string } }
      responses:
        '200': { $ref: '#/components/responses/Store' }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/store/indices/{part}:
    delete:
      summary: Deletes one index of the store; for administrators
      x-action: searchwarden:admin/manage
      parameters:
        - { name: part, in: path, required: true, schema: { enum: [entries, records, notice] } }
      responses:
        '200': { $ref: '#/components/responses/Store' }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/tail:
    get:
      summary: The documents that become searchable, as server-sent events; see docs/guides/tail.md
      parameters:
        - { name: index, in: query, schema: { type: string } }
        - { name: q, in: query, schema: { type: string } }
        - { name: syntax, in: query, schema: { $ref: '#/components/schemas/Syntax' } }
      responses:
        '200':
          description: An unnamed event for each hit, `missed` with a `count`, and `end` with an error
          content: { text/event-stream: { schema: { type: string } } }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/logs/search:
    post:
      summary: The newest hits, their number and a histogram
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/LogSearch' } } }
      responses:
        '200':
          description: Done
          content: { application/json: { schema: { $ref: '#/components/schemas/LogResult' } } }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/logs/snapshots:
    get:
      summary: The caller's snapshots
      responses:
        '200':
          description: Done
          content:
            {
              application/json:
                {
                  schema:
                    {
                      type: object,
                      required: [snapshots],
                      properties:
                        { snapshots: { type: array, items: { $ref: '#/components/schemas/Snapshot' } } },
                    },
                },
            }
        default: { $ref: '#/components/responses/Error' }
    post:
      summary: Shares a search
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/Snapshot' } } }
      responses:
        '201':
          description: Done
          content: { application/json: { schema: { $ref: '#/components/schemas/Snapshot' } } }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/logs/snapshots/{id}:
    parameters: [{ name: id, in: path, required: true, schema: { type: string } }]
    get:
      summary: A snapshot's criteria
      responses:
        '200':
          description: Done
          content: { application/json: { schema: { $ref: '#/components/schemas/Snapshot' } } }
        default: { $ref: '#/components/responses/Error' }
    delete:
      summary: Deletes a snapshot
      responses:
        '200':
          description: Done
          content:
            { application/json: { schema: { type: object, properties: { deleted: { type: boolean } } } } }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/logs/snapshots/{id}/search:
    parameters: [{ name: id, in: path, required: true, schema: { type: string } }]
    post:
      summary: A log search within a snapshot; it takes no `index`
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/LogSearch' } } }
      responses:
        '200':
          description: Done
          content: { application/json: { schema: { $ref: '#/components/schemas/LogResult' } } }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/logs/exclusion_filters/{index}:
    parameters: [{ name: index, in: path, required: true, schema: { type: string } }]
    get:
      summary: An index's exclusion filters
      responses:
        '200':
          description: Done
          content: { application/json: { schema: { $ref: '#/components/schemas/ExclusionFilters' } } }
        default: { $ref: '#/components/responses/Error' }
    put:
      summary: Replaces them
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/ExclusionFilters' } } }
      responses:
        '200':
          description: Done
          content: { application/json: { schema: { $ref: '#/components/schemas/ExclusionFilters' } } }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/logs/routing:
    get:
      summary: Which logs enter which pipeline
      x-action: searchwarden:logs/pipelines/route
      responses:
        '200':
          description: Done
          content: { application/json: { schema: { $ref: '#/components/schemas/Routing' } } }
        default: { $ref: '#/components/responses/Error' }
    put:
      summary: Replaces the routing
      x-action: searchwarden:logs/pipelines/route
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/Routing' } } }
      responses:
        '200':
          description: Done
          content: { application/json: { schema: { $ref: '#/components/schemas/Routing' } } }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/logs/rehydrate:
    post:
      summary: Starts to restore an archived log index under a new name
      x-action: searchwarden:logs/archives/rehydrate
      requestBody:
        required: true
        content:
          {
            application/json:
              {
                schema:
                  {
                    type: object,
                    required: [archive, snapshot, index, name],
                    properties:
                      {
                        archive: { type: string },
                        snapshot: { type: string },
                        index: { type: string },
                        name: { type: string },
                      },
                  },
              },
          }
      responses:
        '202':
          description: Done
          content:
            {
              application/json:
                { schema: { type: object, required: [index], properties: { index: { type: string } } } },
            }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/filters/fields:
    post:
      summary: The fields whose values can be sampled
      requestBody:
        required: true
        content: { application/json: { schema: { type: object, properties: { index: { type: string } } } } }
      responses:
        '200':
          description: Done
          content:
            {
              application/json:
                {
                  schema:
                    {
                      type: object,
                      required: [fields],
                      properties:
                        {
                          fields:
                            {
                              type: array,
                              items:
                                {
                                  type: object,
                                  properties: { name: { type: string }, type: { type: string } },
                                },
                            },
                        },
                    },
                },
            }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/filters/values:
    post:
      summary: A field's recent values
      requestBody:
        required: true
        content:
          {
            application/json:
              {
                schema:
                  {
                    type: object,
                    required: [field],
                    properties:
                      {
                        index: { type: string },
                        field: { type: string },
                        seconds: { type: integer },
                        size: { type: integer },
                      },
                  },
              },
          }
      responses:
        '200':
          description: Done
          content:
            {
              application/json:
                {
                  schema:
                    {
                      type: object,
                      required: [values],
                      properties:
                        {
                          values:
                            {
                              type: array,
                              items:
                                {
                                  type: object,
                                  properties: { value: { type: string }, count: { type: integer } },
                                },
                            },
                        },
                    },
                },
            }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/filters/generate:
    post:
      summary: Adds some values of a field to a filter
      requestBody:
        required: true
        content:
          {
            application/json:
              {
                schema:
                  {
                    type: object,
                    required: [field, values],
                    properties:
                      {
                        field: { type: string },
                        values: { type: array },
                        syntax: { $ref: '#/components/schemas/Syntax' },
                        filter: { type: string },
                        operator: { enum: [or, and] },
                      },
                  },
              },
          }
      responses:
        '200':
          description: Done
          content:
            {
              application/json:
                { schema: { type: object, required: [filter], properties: { filter: { type: string } } } },
            }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/filters/preview:
    post:
      summary: A log search, with `filter` in place of `q`
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/LogSearch' } } }
      responses:
        '200':
          description: Done
          content: { application/json: { schema: { $ref: '#/components/schemas/LogResult' } } }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/splunk/roles:
    get:
      summary: The Splunk roles whose capabilities the caller may assign
      responses:
        '200':
          description: Done
          content:
            {
              application/json:
                {
                  schema:
                    {
                      type: object,
                      required: [roles],
                      properties:
                        {
                          roles:
                            {
                              type: array,
                              items:
                                {
                                  type: object,
                                  properties:
                                    {
                                      name: { type: string },
                                      capabilities: { $ref: '#/components/schemas/Names' },
                                      settings: { type: object },
                                    },
                                },
                            },
                        },
                    },
                },
            }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/splunk/roles/{name}:
    parameters: [{ name: name, in: path, required: true, schema: { type: string } }]
    put:
      summary: Stores a role, as the settings of its stanza
      requestBody:
        required: true
        content: { application/json: { schema: { type: object } } }
      responses:
        '200':
          description: Done
          content:
            {
              application/json: { schema: { type: object, properties: { acknowledged: { type: boolean } } } },
            }
        '201':
          description: Done
          content:
            {
              application/json: { schema: { type: object, properties: { acknowledged: { type: boolean } } } },
            }
        default: { $ref: '#/components/responses/Error' }
    delete:
      summary: Deletes a stored role, and takes it from the stored users and mappings
      responses:
        '200':
          description: Done
          content:
            {
              application/json: { schema: { type: object, properties: { acknowledged: { type: boolean } } } },
            }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/splunk/users/{name}:
    parameters: [{ name: name, in: path, required: true, schema: { type: string } }]
    put:
      summary: Stores a user with Splunk roles
      requestBody:
        required: true
        content:
          {
            application/json:
              {
                schema:
                  {
                    type: object,
                    required: [roles],
                    properties: { roles: { $ref: '#/components/schemas/Names' }, password: { type: string } },
                  },
              },
          }
      responses:
        '200':
          description: Done
          content:
            {
              application/json: { schema: { type: object, properties: { acknowledged: { type: boolean } } } },
            }
        '201':
          description: Done
          content:
            {
              application/json: { schema: { type: object, properties: { acknowledged: { type: boolean } } } },
            }
        default: { $ref: '#/components/responses/Error' }
    delete:
      summary: Deletes a stored user
      responses:
        '200':
          description: Done
          content:
            {
              application/json: { schema: { type: object, properties: { acknowledged: { type: boolean } } } },
            }
        default: { $ref: '#/components/responses/Error' }

  /_searchwarden/guance/rules/list:
    get:
      summary: The data access rules; see docs/reference/guance.md
      x-action: searchwarden:admin/manage
      responses:
        '200':
          description: Done
          content:
            {
              application/json:
                {
                  schema:
                    {
                      type: object,
                      required: [code, content, success],
                      properties:
                        {
                          code: { type: integer },
                          success: { type: boolean },
                          content:
                            {
                              type: object,
                              required: [data, roles],
                              properties:
                                {
                                  data: { type: array, items: { $ref: '#/components/schemas/GuanceRule' } },
                                  roles: { type: array },
                                },
                            },
                        },
                    },
                },
            }
        default: { description: A refusal }

  /_searchwarden/guance/rules/add:
    post:
      summary: Stores a rule
      x-action: searchwarden:admin/manage
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/GuanceRule' } } }
      responses:
        '200':
          description: Done
          content:
            {
              application/json:
                {
                  schema:
                    {
                      type: object,
                      required: [code, content, success],
                      properties:
                        {
                          code: { type: integer },
                          success: { type: boolean },
                          content: { $ref: '#/components/schemas/GuanceRule' },
                        },
                    },
                },
            }
        default: { description: A refusal }

  /_searchwarden/guance/rules/{uuid}/get:
    parameters: [{ name: uuid, in: path, required: true, schema: { type: string } }]
    get:
      summary: One rule
      x-action: searchwarden:admin/manage
      responses:
        '200':
          description: Done
          content:
            {
              application/json:
                {
                  schema:
                    {
                      type: object,
                      required: [code, content, success],
                      properties:
                        {
                          code: { type: integer },
                          success: { type: boolean },
                          content: { $ref: '#/components/schemas/GuanceRule' },
                        },
                    },
                },
            }
        default: { description: A refusal }

  /_searchwarden/guance/rules/{uuid}/modify:
    parameters: [{ name: uuid, in: path, required: true, schema: { type: string } }]
    post:
      summary: Changes some keys of a rule
      x-action: searchwarden:admin/manage
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: '#/components/schemas/GuanceRule' } } }
      responses:
        '200':
          description: Done
          content:
            {
              application/json:
                {
                  schema:
                    {
                      type: object,
                      required: [code, content, success],
                      properties:
                        {
                          code: { type: integer },
                          success: { type: boolean },
                          content: { $ref: '#/components/schemas/GuanceRule' },
                        },
                    },
                },
            }
        default: { description: A refusal }

  /_searchwarden/guance/rules/{uuid}/set_disable:
    parameters: [{ name: uuid, in: path, required: true, schema: { type: string } }]
    post:
      summary: Disables or enables a rule
      x-action: searchwarden:admin/manage
      requestBody:
        required: true
        content:
          {
            application/json:
              {
                schema: { type: object, required: [isDisable], properties: { isDisable: { type: boolean } } },
              },
          }
      responses:
        '200':
          description: Done
          content:
            {
              application/json:
                {
                  schema:
                    {
                      type: object,
                      required: [code, content, success],
                      properties:
                        {
                          code: { type: integer },
                          success: { type: boolean },
                          content: { $ref: '#/components/schemas/GuanceRule' },
                        },
                    },
                },
            }
        default: { description: A refusal }

  /_searchwarden/guance/rules/{uuid}/delete:
    parameters: [{ name: uuid, in: path, required: true, schema: { type: string } }]
    post:
      summary: Deletes a rule
      x-action: searchwarden:admin/manage
      responses:
        '200':
          description: Done
          content:
            {
              application/json:
                {
                  schema:
                    {
                      type: object,
                      required: [code, content, success],
                      properties:
                        {
                          code: { type: integer },
                          success: { type: boolean },
                          content:
                            {
                              type: object,
                              required: [openedRoles],
                              properties: { openedRoles: { $ref: '#/components/schemas/Names' } },
                            },
                        },
                    },
                },
            }
        default: { description: A refusal }

  /_searchwarden/console/session:
    get:
      summary: Whether the cookie holds a session that has not expired; see docs/guides/console.md
      security: []
      responses:
        '200': { $ref: '#/components/responses/Session' }
        default: { $ref: '#/components/responses/Error' }
    post:
      summary: Signs in with a password, and sets the cookie
      security: [{ console: [] }]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [username, password]
              properties: { username: { type: string }, password: { type: string } }
      responses:
        '200': { $ref: '#/components/responses/Session' }
        default: { $ref: '#/components/responses/Error' }
    delete:
      summary: Removes the cookie
      security: [{ console: [] }]
      responses:
        '200': { $ref: '#/components/responses/Session' }
        default: { $ref: '#/components/responses/Error' }

components:
  securitySchemes:
    session: { type: apiKey, in: cookie, name: searchwarden_session }
    console: { type: apiKey, in: header, name: X-Searchwarden-Console, description: Any value }
    basic: { type: http, scheme: basic }
    bearer: { type: http, scheme: bearer }
    apiKey: { type: apiKey, in: header, name: Authorization, description: '`ApiKey <encoded>`' }

  parameters:
    type: { name: type, in: path, required: true, schema: { $ref: '#/components/schemas/Type' } }
    name: { name: name, in: path, required: true, schema: { type: string } }
    ifMatch: { name: If-Match, in: header, description: The ETag that was read, schema: { type: string } }
    refresh:
      { name: refresh, in: query, description: 'Ignored: a key works at once', schema: { type: string } }

  requestBodies:
    Patch:
      required: true
      description: A JSON Patch on what GET shows. A user also has `password` and `hash`, to be replaced
      content:
        application/json:
          schema:
            type: array
            items:
              type: object
              required: [op, path]
              properties:
                op: { enum: [add, remove, replace, move, copy, test] }
                path: { type: string }
                from: { type: string }
                value: {}

  responses:
    Store:
      description: The state of the store, as the process that answers finds it
      content:
        application/json:
          schema:
            type: object
            required: [state, reason, differences]
            properties:
              state: { enum: [ok, not_loaded, unreadable, lost, replaced, incomplete] }
              reason: { type: string }
              differences:
                description: What writing the kept entries back would change in the store
                type: array
                items:
                  type: object
                  required: [type, name, operation]
                  properties:
                    type: { type: string }
                    name: { type: string }
                    operation: { enum: [CREATE, UPDATE, DELETE] }
    Entries:
      description: Entries by name, never with a hash. `reserved` marks those that are read-only here
      headers: { ETag: { schema: { type: string } } }
      content:
        application/json:
          schema: { type: object, additionalProperties: { $ref: '#/components/schemas/Entry' } }
    Done:
      description: The change is saved, and in force on this replica
      headers: { ETag: { description: After a change to one entry, schema: { type: string } } }
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            required: [status, message]
            properties:
              status: { enum: [OK, CREATED] }
              message: { type: string }
              warnings: { $ref: '#/components/schemas/Problems' }
    Session:
      description: The state of the cookie
      content:
        application/json:
          schema: { type: object, required: [signed_in], properties: { signed_in: { type: boolean } } }
    NewKey:
      description: The only reply that holds the secret
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            required: [id, name, api_key, encoded]
            properties:
              id: { type: string }
              name: { type: string }
              expiration: { type: integer }
              api_key: { type: string }
              encoded: { type: string }
              warnings: { $ref: '#/components/schemas/Names' }
    Error:
      description: A refusal, in the engine's shape
      content: { application/json: { schema: { $ref: '#/components/schemas/Error' } } }
    PluginError:
      description: A refusal in the plugins' shape. Sign-in, a missing action and a 503 keep the engine's
      content:
        application/json:
          schema:
            anyOf:
              - $ref: '#/components/schemas/Error'
              - type: object
                additionalProperties: false
                required: [status]
                properties:
                  status: { enum: [error, FORBIDDEN, NOT_FOUND, CONFLICT, PRECONDITION_FAILED] }
                  reason: { type: string }
                  message: { type: string }
                  invalid_keys: { type: object, properties: { keys: { type: string } } }
                  problems: { $ref: '#/components/schemas/Problems' }

  schemas:
    Names: { type: array, items: { type: string } }
    Type: { enum: [roles, rolesmapping, internalusers, actiongroups, tenants, blocks] }
    Kind: { enum: [index, alias, data_stream] }
    Access:
      { enum: [full, filtered, none], description: '`filtered` is any rule on documents, fields or time' }
    Through:
      description: The aliases and streams whose grants are the only way to the name
      type: array
      items: { type: string }
    Tenants:
      { type: object, description: Whether each may be written, additionalProperties: { type: boolean } }
    Limits: { type: object, description: 0 is unlimited, additionalProperties: { type: number } }
    Entry:
      {
        type: object,
        description: 'As in the file of its type; see docs/reference/roles.md, and docs/reference/sign-in.md for blocks',
      }
    Resource:
      type: object
      additionalProperties: false
      properties: { name: { type: string }, kind: { $ref: '#/components/schemas/Kind' } }
    Error:
      type: object
      required: [error, status]
      properties:
        status: { type: integer }
        error:
          type: object
          required: [type, reason]
          properties: { type: { type: string }, reason: { type: string } }
    Problems:
      type: array
      items:
        type: object
        additionalProperties: false
        properties:
          severity: { enum: [error, warning] }
          code: { type: string }
          file: { type: string, description: '`api/<type>/<name>` for a stored entry' }
          path: { type: array, description: From the entry's name on, items: { type: [string, integer] } }
          message: { type: string }
          hint: { type: string }
    Subject:
      anyOf:
        - { type: string, description: A user who can be looked up }
        - type: object
          required: [name]
          properties:
            name: { type: string }
            backend_roles: { $ref: '#/components/schemas/Names' }
            roles: { $ref: '#/components/schemas/Names' }
            attributes: { type: object }
            address: { type: string }
    User:
      type: object
      additionalProperties: false
      properties:
        name: { type: string }
        domain: { type: string }
        backend_roles: { $ref: '#/components/schemas/Names' }
        roles: { $ref: '#/components/schemas/Names' }
        unrestricted: { type: boolean }
    Role:
      type: object
      additionalProperties: false
      required: [name, format, description, source, origin, members, backend_roles]
      properties:
        name: { type: string }
        format: { enum: [search-guard, opensearch, sumo, datadog, splunk, guance] }
        description: { type: string }
        source: { enum: [file, api, built_in] }
        origin: { type: object, properties: { file: { type: string }, line: { type: integer } } }
        members:
          { type: integer, description: 'Internal users who hold it, and users whom its mapping names' }
        backend_roles: { $ref: '#/components/schemas/Names' }
        entry: { description: 'As written, where the format has one entry for each role' }
        rules: { type: object, description: 'What it compiles to: grants, denies, filters, masks and limits' }
        yaml: { type: string, description: '`entry` under its name, or else `rules`' }
    Grants:
      type: array
      items:
        type: object
        additionalProperties: false
        required: [role, file, line, patterns]
        properties:
          role: { type: string }
          file: { type: string }
          line: { type: integer }
          patterns: { $ref: '#/components/schemas/Names' }
          through: { $ref: '#/components/schemas/Resource' }
          dls: { type: string }
          fls: { $ref: '#/components/schemas/Names' }
          masked_fields: { $ref: '#/components/schemas/Names' }
    Reader:
      type: object
      additionalProperties: false
      properties:
        name: { type: string }
        access: { $ref: '#/components/schemas/Access' }
        through: { $ref: '#/components/schemas/Through' }
        field: { enum: [clear, masked] }
        granted_by: { $ref: '#/components/schemas/Grants' }
    Refusal:
      type: object
      additionalProperties: false
      properties:
        status: { type: integer }
        reason: { type: string }
        item: { type: boolean, description: Only one item of the request fails }
        missing: { type: object, properties: { action: { type: string }, name: { type: string } } }
    Explanation:
      type: object
      additionalProperties: false
      required: [allowed, refusals]
      properties:
        allowed: { type: boolean }
        refusals: { type: array, items: { $ref: '#/components/schemas/Refusal' } }
        user: { $ref: '#/components/schemas/User' }
        checks:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [action, allowed]
            properties:
              action: { type: string }
              name: { type: string, description: Absent for a cluster action }
              kind: { $ref: '#/components/schemas/Kind' }
              typed: { type: string }
              indices: { $ref: '#/components/schemas/Names' }
              allowed: { type: boolean }
              granted_by: { $ref: '#/components/schemas/Grants' }
              denied:
                type: object
                required: [code]
                properties:
                  code:
                    enum:
                      [
                        missing_privilege,
                        wrong_list,
                        excluded,
                        missing_capability,
                        system_index,
                        failure_store,
                        reserved,
                      ]
        indices:
          type: array
          items:
            type: object
            additionalProperties: false
            properties:
              name: { type: string }
              documents: { enum: [all, filtered, none] }
              filter: { type: string, description: 'The query, as JSON text' }
              inexact: { $ref: '#/components/schemas/Names' }
              unmapped_fields: { $ref: '#/components/schemas/Names' }
              window_seconds: { type: number }
              has_field_rules: { type: boolean }
              hidden_fields: { $ref: '#/components/schemas/Names' }
              masked_fields: { $ref: '#/components/schemas/Names' }
              granted_by: { $ref: '#/components/schemas/Grants' }
        answer: { $ref: '#/components/schemas/Refusal' }
        engine_request:
          type: object
          description: Only for a caller whom nothing restricts
          properties: { method: { type: string }, path: { type: string }, body: { type: string } }
    KeyRequest:
      type: object
      required: [name]
      properties:
        name: { type: string, maxLength: 256 }
        expiration: { type: string, description: Such as 30d or 12h }
        role_descriptors: { type: object, description: Roles in Elasticsearch's form }
        metadata: { type: object }
    Key:
      type: object
      additionalProperties: false
      properties:
        id: { type: string }
        name: { type: string }
        type: { const: rest }
        creation: { type: integer }
        expiration: { type: integer }
        invalidated: { type: boolean }
        invalidation: { type: integer }
        username: { type: string }
        realm: { type: string }
        metadata: { type: object }
        role_descriptors: { type: object }
    Syntax: { enum: [lucene, sumo, datadog, splunk, guance] }
    LogSearch:
      {
        type: object,
        properties:
          {
            index: { type: string },
            q: { type: [string, array] },
            syntax: { $ref: '#/components/schemas/Syntax' },
            from: { type: [string, integer] },
            to: { type: [string, integer] },
            size: { type: integer },
            offset: { type: integer },
            buckets: { type: integer },
          },
      }
    LogResult:
      {
        type: object,
        required: [total, hits, histogram, time_field, message_field, inexact],
        properties:
          {
            total: { type: integer },
            hits:
              {
                type: array,
                items:
                  {
                    type: object,
                    properties:
                      { _index: { type: string }, _id: { type: string }, _source: { type: object } },
                  },
              },
            histogram:
              {
                type: object,
                properties:
                  {
                    interval: { type: integer },
                    buckets:
                      {
                        type: array,
                        items:
                          { type: object, properties: { time: { type: integer }, count: { type: integer } } },
                      },
                  },
              },
            time_field: { type: string },
            message_field: { type: string },
            inexact: { $ref: '#/components/schemas/Names' },
          },
      }
    Snapshot:
      {
        type: object,
        required: [name],
        properties:
          {
            id: { type: string },
            name: { type: string },
            index: { type: string },
            q: { type: [string, array] },
            syntax: { $ref: '#/components/schemas/Syntax' },
            from: { type: [string, integer] },
            to: { type: [string, integer] },
            days: { type: integer, writeOnly: true },
            owner: { type: string },
            created: { type: integer },
            expires: { type: integer },
          },
      }
    ExclusionFilters:
      {
        type: object,
        required: [exclusion_filters],
        properties:
          {
            exclusion_filters:
              {
                type: array,
                items:
                  {
                    type: object,
                    required: [name, filter],
                    properties:
                      {
                        name: { type: string },
                        is_enabled: { type: boolean },
                        filter:
                          {
                            type: object,
                            properties: { query: { type: string }, sample_rate: { type: number } },
                          },
                      },
                  },
              },
            pipeline: { type: string },
          },
      }
    Routing:
      {
        type: object,
        required: [pipelines],
        properties:
          {
            pipelines:
              {
                type: array,
                items:
                  {
                    type: object,
                    required: [id],
                    properties:
                      {
                        id: { type: string },
                        is_enabled: { type: boolean },
                        filter: { type: object, properties: { query: { type: string } } },
                      },
                  },
              },
            pipeline: { type: string },
          },
      }
    GuanceRule:
      {
        type: object,
        properties:
          {
            uuid: { type: string },
            name: { type: string },
            desc: { type: string },
            indexes: { $ref: '#/components/schemas/Names' },
            roleUUIDs: { $ref: '#/components/schemas/Names' },
            conditions: { type: [string, array] },
            logic: { enum: [and, or] },
            maskFields: { type: [string, array] },
            reExprs:
              {
                type: array,
                items:
                  {
                    type: object,
                    properties:
                      { name: { type: string }, reExpr: { type: string }, enable: { type: boolean } },
                  },
              },
            status: { enum: [0, 2] },
            readOnly: { type: boolean },
            roleCount: { type: integer },
            memberCount: { type: integer },
            opensRoles: { $ref: '#/components/schemas/Names' },
          },
      }
