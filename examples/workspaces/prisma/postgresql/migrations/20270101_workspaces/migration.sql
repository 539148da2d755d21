CREATE TABLE "Workspace" (
    "id" SERIAL PRIMARY KEY,
    "name" TEXT NOT NULL,
    "billingEmail" TEXT
);
CREATE TABLE "Seat" (
    "id" SERIAL PRIMARY KEY,
    "workspaceId" INTEGER NOT NULL REFERENCES "Workspace" ("id") ON DELETE CASCADE,
    "userId" TEXT NOT NULL REFERENCES "User" ("id") ON DELETE CASCADE,
    "role" TEXT NOT NULL
);
CREATE UNIQUE INDEX "Seat_userId_workspaceId_key" ON "Seat"("userId", "workspaceId");
CREATE INDEX "Seat_workspaceId_idx" ON "Seat"("workspaceId");
