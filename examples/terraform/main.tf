# Links a team to a group of the identity provider, and manages another team's members directly.
# docs/reference/terraform.md says how to apply it to ghes-scim.

terraform {
  required_providers {
    github = {
      source  = "integrations/github"
      version = "5.45.0"
    }
  }
}

variable "base_url" {
  description = "The address of GHES, with a slash at the end."
  type        = string
  default     = "https://127.0.0.1:8080/"
}

variable "group" {
  description = "The name of the SCIM group whose members are on the team Infrastructure."
  type        = string
  default     = "Engineering"
}

variable "reviewers" {
  description = "The logins of the people on the team Reviewers. Somebody who is in a linked group cannot be removed again."
  type        = set(string)
  default     = ["emi-sato"]
}

# The token comes from the variable GITHUB_TOKEN.
provider "github" {
  base_url = var.base_url
  owner    = "acme"
  # The provider waits a second between writes by default, which only GitHub needs.
  write_delay_ms = 1
}

# A team that follows a group.

resource "github_team" "infrastructure" {
  name    = "Infrastructure"
  privacy = "closed"
}

data "github_external_groups" "all" {}

resource "github_emu_group_mapping" "infrastructure" {
  team_slug = github_team.infrastructure.slug
  group_id  = one([for group in data.github_external_groups.all.external_groups : group.group_id if group.group_name == var.group])
}

# A team with direct members. They join the organization first, or GHES may refuse them.

resource "github_membership" "reviewers" {
  for_each = var.reviewers
  username = each.value
}

resource "github_team" "reviewers" {
  name    = "Reviewers"
  privacy = "closed"
}

resource "github_team_members" "reviewers" {
  team_id = github_team.reviewers.id

  dynamic "members" {
    for_each = github_membership.reviewers
    content {
      username = members.value.username
    }
  }
}

# What GHES shows once all of that is in place.

data "github_team" "infrastructure" {
  slug            = github_emu_group_mapping.infrastructure.team_slug
  membership_type = "immediate"
  depends_on      = [github_emu_group_mapping.infrastructure]
}

data "github_organization" "acme" {
  name       = "acme"
  depends_on = [github_emu_group_mapping.infrastructure, github_membership.reviewers]
}

data "github_organization_teams" "all" {
  depends_on = [github_emu_group_mapping.infrastructure, github_team_members.reviewers]
}

data "github_users" "reviewers" {
  usernames = sort(var.reviewers)
}

output "infrastructure_members" {
  value = data.github_team.infrastructure.members
}

output "organization_members" {
  value = data.github_organization.acme.users[*].login
}

output "team_slugs" {
  value = data.github_organization_teams.all.teams[*].slug
}

output "reviewer_emails" {
  value = data.github_users.reviewers.emails
}
